package dev.greenlock.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.localca.CertificateIssuance;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Judges the instances by what the CA has issued. It shares no arithmetic with them. */
final class Ledger {

    private static final Duration DOMAIN_REFILL = Duration.ofDays(7).dividedBy(50);

    private final Map<String, X509Certificate> newest = new HashMap<>();
    private final Set<X509Certificate> revoked = new HashSet<>();
    /** Those that were due throughout a step in which the CA was up, and were not renewed. */
    private final Set<X509Certificate> passedOver = new HashSet<>();

    private final List<String> issuedTwice = new ArrayList<>();
    private final Map<String, Instant> domainRefilled = new HashMap<>();
    private final List<String> beyondDomainLimit = new ArrayList<>();
    private int issued;

    synchronized void record(CertificateIssuance issuance) {
        issued++;
        String name = issuance.names().get(0);
        X509Certificate last = newest.put(name, issuance.certificate());
        if (last == null) {
            countUnderDomain(name, issuance.time());
            return;
        }
        // Without advice, a renewal comes up to a twentieth of the lifetime early.
        boolean early = !revoked.contains(last) && issuance.time().isBefore(renewalTime(last, -0.051));
        boolean lost = issuance.replaces() != null && !issuance.replaces().equals(last);
        if (early || lost) {
            issuedTwice.add(name + " at " + last.getNotBefore().toInstant() + " and " + issuance.time());
        }
    }

    /** The CA refuses only new orders, so those that are open together could pass its limit unseen. */
    private void countUnderDomain(String name, Instant now) {
        String domain = name.substring(name.lastIndexOf('.', name.lastIndexOf('.') - 1) + 1);
        Instant refilled = domainRefilled.merge(
                domain,
                now.plus(DOMAIN_REFILL),
                (before, fresh) -> Collections.max(List.of(before.plus(DOMAIN_REFILL), fresh)));
        if (refilled.isAfter(now.plus(Duration.ofDays(7)).plusSeconds(1))) {
            beyondDomainLimit.add(name);
        }
    }

    synchronized void assertNoneBeyondDomainLimit() {
        assertThat(beyondDomainLimit)
                .as("certificates beyond 50 a week for a domain")
                .isEmpty();
    }

    synchronized int issued() {
        return issued;
    }

    synchronized boolean hasIssued(String name) {
        return newest.containsKey(name);
    }

    synchronized void revokeAll() {
        revoked.addAll(newest.values());
    }

    /** The CA has been up since then, and the instances have had time to get over a kill or a passing fault. */
    synchronized void couldRenewSince(Instant start) {
        newest.values().stream()
                .filter(certificate -> renewalTime(certificate, 0.011).isBefore(start))
                .forEach(passedOver::add);
    }

    synchronized void assertNoneIssuedTwice() {
        assertThat(issuedTwice).as("certificates issued twice").isEmpty();
    }

    synchronized void assertNoneExpiredNeedlessly(Instant now) {
        assertThat(newest.keySet().stream()
                        .filter(name -> passedOver.contains(newest.get(name)) && isExpired(newest.get(name), now)))
                .as("sites whose certificate could have been renewed, and expired")
                .isEmpty();
    }

    synchronized void assertRevokedAreReplaced() {
        assertThat(newest.keySet().stream().filter(name -> revoked.contains(newest.get(name))))
                .as("sites with no new certificate after the mass revocation")
                .isEmpty();
    }

    /** A renewal is of no use until every instance serves it. */
    synchronized void assertFitToServe(String name, CertifiedKey served, Instant now) {
        assertThat(served).as("the certificate in service for %s", name).isNotNull();
        X509Certificate leaf = served.chain().get(0);
        assertThat(isExpired(leaf, now))
                .as("%s is served with an expired certificate", name)
                .isFalse();
        assertThat(revoked.contains(leaf))
                .as("%s is served with a revoked certificate", name)
                .isFalse();
    }

    private static boolean isExpired(X509Certificate certificate, Instant now) {
        return certificate.getNotAfter().toInstant().isBefore(now);
    }

    /** The middle of the CA's window, moved by a share of the lifetime. */
    private static Instant renewalTime(X509Certificate certificate, double shift) {
        Instant start = certificate.getNotBefore().toInstant();
        Duration life = Duration.between(start, certificate.getNotAfter().toInstant());
        double share = life.toDays() < 10 ? 1 / 2.0 : 2 / 3.0;
        return start.plusSeconds((long) (life.toSeconds() * (share + shift)));
    }
}
