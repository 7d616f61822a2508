package dev.greenlock.internal.acme;

import static dev.greenlock.internal.acme.OrderFixtures.failure;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.RevocationReason;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.localca.PlacedOrder;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import java.security.cert.CRLReason;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class RenewalAndRevocationIT extends WithLocalCa {

    private static final Instant START = Instant.parse("2040-01-01T00:00:00Z");

    @ParameterizedTest
    @CsvSource({"PT1S, PT1M", "PT2H, PT2H", "P9D, P1D", ", PT6H"})
    void windowIsTheCasAndTheNextQuestionIsClamped(Duration retryAfter, Duration expected) {
        X509Certificate certificate = leaf(order("a.test"));
        ca.faults().renewalWindow(certificate, START, START.plusSeconds(60)).renewalRetryAfter(retryAfter);
        Instant before = clock.instant();

        RenewalWindow window = client.renewalWindow(certificate);

        assertThat(window.start()).isEqualTo(START);
        assertThat(window.end()).isEqualTo(START.plusSeconds(60));
        assertThat(window.askAgainAt().minus(expected)).isBetween(before, clock.instant());
    }

    @Test
    void windowThatDoesNotEndAfterItStartsIsRefused() {
        X509Certificate certificate = leaf(order("a.test"));
        ca.faults().renewalWindow(START, START);

        assertThat(failure(Kind.UNAVAILABLE, () -> client.renewalWindow(certificate)))
                .hasMessageContaining("does not end after it starts");
    }

    @Test
    void replacesIsSentAndDroppedOnceTheCertificateIsReplaced() {
        X509Certificate old = leaf(order("a.test"));

        assertThat(renew("a.test", old).replaces()).isEqualTo(old);
        assertThat(renew("a.test", old).replaces()).isNull();
    }

    @Test
    void replacesIsDroppedForOtherNamesAndForAnotherAccountsCertificate() {
        X509Certificate old = leaf(order("a.test"));
        assertThat(renew("b.test", old).replaces()).isNull();

        account = client.register(OrderFixtures.keys(), null);
        assertThat(renew("a.test", old).replaces()).isNull();
    }

    @Test
    void rateLimitedRenewalIsNotOrderedAgain() {
        X509Certificate old = leaf(order("a.test"));
        ca.faults().reply(ProblemReply.of(429, "rateLimited", "slow down").on(RequestKind.NEW_ORDER));
        long before = count(RequestKind.NEW_ORDER);

        failure(Kind.RATE_LIMITED, () -> renew("a.test", old));

        assertThat(count(RequestKind.NEW_ORDER)).isEqualTo(before + 1);
    }

    @Test
    void profileIsOrderedAndAnUnknownOneListsTheChoices() {
        X509Certificate certificate = leaf(client.order(account, request("a.test", "shortlived", null)));
        assertThat(Duration.between(
                        certificate.getNotBefore().toInstant(),
                        certificate.getNotAfter().toInstant()))
                .isBetween(Duration.ofHours(159), Duration.ofHours(160));

        assertThat(failure(Kind.REJECTED, () -> client.order(account, request("a.test", "short", null))))
                .hasMessageContainingAll("greenlock.acme.profile", "classic, shortlived, tlsserver");
    }

    @ParameterizedTest
    @EnumSource(RevocationReason.class)
    void revocationGivesItsReason(RevocationReason reason) {
        CertifiedKey pair = order("a.test");

        client.revoke(account, pair, reason);

        assertThat(ca.revocations()).containsEntry(leaf(pair), CRLReason.valueOf(reason.name()));
    }

    @Test
    void certificatesOwnKeySignsOnlyForAKeyCompromise() {
        CertifiedKey pair = order("a.test");
        ca.faults().forgetAccounts();

        assertThat(failure(Kind.REJECTED, () -> client.revoke(account, pair, RevocationReason.SUPERSEDED)))
                .hasMessageContaining("KEY_COMPROMISE")
                .hasMessageNotContaining("A new account");
        assertThat(ca.revocations()).doesNotContainKey(leaf(pair));

        client.revoke(account, pair, RevocationReason.KEY_COMPROMISE);
        assertThat(ca.revocations()).containsEntry(leaf(pair), CRLReason.KEY_COMPROMISE);
    }

    private PlacedOrder renew(String name, X509Certificate old) {
        client.order(account, request(name, null, old));
        return ca.orders().get(ca.orders().size() - 1);
    }

    private OrderRequest request(String name, String profile, X509Certificate replaces) {
        return new OrderRequest(
                List.of(name), OrderFixtures::keys, profile, replaces, http(), new OrderFixtures.Steps());
    }

    private static X509Certificate leaf(CertifiedKey pair) {
        return pair.chain().get(0);
    }
}
