package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.Diagnosis;
import dev.greenlock.internal.acme.CaDirectory;
import dev.greenlock.internal.acme.problem.NameFailure;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.Stores;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Holds back, with {@link OrderDeferredException}, an order that may not or could not succeed. */
public final class Preflight {

    private static final Duration RECHECK_DNS = Duration.ofSeconds(20);
    private static final Duration RECHECK_TERMS = Duration.ofHours(1);

    private final Diagnoser diagnoser;
    private final boolean enabled;
    private final Stores stores;
    private final Clock clock;

    public Preflight(Diagnoser diagnoser, boolean enabled, Stores stores, Clock clock) {
        this.diagnoser = diagnoser;
        this.enabled = enabled;
        this.stores = stores;
        this.clock = clock;
    }

    /** Comes before any contact with the CA. */
    void requireAgreement(CertificateAuthority ca, ManagedSite site) {
        if (agreement(ca, site).equals("false")) {
            throw new OrderDeferredException(
                    "nothing was ordered, since the terms of "
                            + ca.directory().getHost() + " have not been agreed to. Read them, then set "
                            + termsProperty(ca) + "=true"
                            + (site.isConfigured() ? "." : ", or call agreeToTerms(true) on the Site."),
                    inAbout(RECHECK_TERMS));
        }
    }

    /** DNS is checked for the names that {@code current} lacks, unless that could hold its renewal back. */
    void check(
            CertificateAuthority ca,
            CaDirectory directory,
            ManagedSite site,
            @Nullable StoredCertificate current,
            Set<String> delegated) {
        String agreed = agreement(ca, site);
        URI terms = directory.terms();
        if (!agreed.equals("true") && (terms == null || !agreed.equals(terms.toString()))) {
            throw new OrderDeferredException(
                    "nothing was ordered, since the terms agreed to are " + Printable.quote(agreed)
                            + " and the CA's are "
                            + (terms == null ? "not published" : "now " + Printable.quote(terms.toString()))
                            + ". Read them, then set " + termsProperty(ca) + " to their URL or to true.",
                    inAbout(RECHECK_TERMS));
        }
        Instant now = clock.instant();
        if (enabled
                && (current == null || now.isBefore(Lifetime.of(current, now).at(1 / 3.0)))) {
            URI account = ca.accounts().findUrl(site.config().email().orElse(null));
            List<Diagnoser.Request> requests = site.namesToOrder().stream()
                    .filter(name -> current == null || !current.info().names().contains(name))
                    .map(name -> request(name, site, directory.caaIdentities(), account))
                    .map(request -> delegated.contains(request.name()) ? request.byDns() : request)
                    .toList();
            requireDns(requests);
            requests.forEach(diagnoser::warnInBackground);
        }
    }

    private void requireDns(List<Diagnoser.Request> requests) {
        Map<String, NameFailure> blocked = new LinkedHashMap<>();
        for (Diagnoser.Request request : requests) {
            diagnoser.preflight(request).stream()
                    .filter(finding -> finding.severity() == Diagnosis.Severity.BLOCKING)
                    .findFirst()
                    .ifPresent(finding -> blocked.put(
                            request.name(),
                            new NameFailure(
                                    finding.check().equals("caa") ? "caa" : "dns",
                                    "",
                                    "held back: " + finding.message())));
        }
        if (!blocked.isEmpty()) {
            throw new NamesBlockedException(blocked, inAbout(RECHECK_DNS));
        }
    }

    public Diagnoser.Request request(String name, ManagedSite site, List<String> caaIdentities, @Nullable URI account) {
        return new Diagnoser.Request(
                name,
                site.config().challenges(),
                caaIdentities,
                site.config().email().orElse(null),
                stores.named(site.config().store().orElse(null)),
                account == null ? null : account.toString());
    }

    private static String agreement(CertificateAuthority ca, ManagedSite site) {
        String own = ca.settings().agreeToTerms();
        String agreed = site.config().agreeToTerms().orElse("false");
        return own == null || agreed.equals("false") ? agreed : own;
    }

    private static String termsProperty(CertificateAuthority ca) {
        String property = ca.settings().client().property();
        return property.equals("greenlock.acme") ? "greenlock.agree-to-terms" : property + ".agree-to-terms";
    }

    private Instant inAbout(Duration delay) {
        return Times.inAbout(delay, clock.instant());
    }
}
