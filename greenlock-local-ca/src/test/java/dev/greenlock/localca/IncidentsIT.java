package dev.greenlock.localca;

import static dev.greenlock.localca.AcmeTestClient.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.net.URI;
import java.security.KeyPair;
import java.security.cert.CRLReason;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.shredzone.acme4j.Certificate;
import org.shredzone.acme4j.Order;
import org.shredzone.acme4j.RevocationReason;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.exception.AcmeRateLimitedException;

class IncidentsIT extends WithCa {

    @Test
    void orderStaysProcessingUntilTheClockHasMoved() throws Exception {
        ca.faults().processing(Duration.ofHours(2), Duration.ofSeconds(15));
        Order order = client.ready(client.order("a.test"), "http-01");
        order.execute(CertificateSigner.newKeys());
        ca.faults().reset();

        now = now.plus(Duration.ofMinutes(119));
        assertThat(order.fetch()).contains(now.plusSeconds(15));
        assertThat(order.getStatus()).isEqualTo(Status.PROCESSING);
        assertThat(order.getJSON().contains("certificate")).isFalse();
        assertRefused("orderNotReady", () -> order.execute(CertificateSigner.newKeys()));
        now = now.plus(Duration.ofMinutes(1));
        assertThat(order.fetch()).isEmpty();
        assertThat(order.getCertificate().getCertificate()).isEqualTo(last(ca.issued()));
    }

    @Test
    void orderThatExpiresWhileProcessingGetsNoCertificate() throws Exception {
        ca.faults().processing(Duration.ofDays(8));
        int before = ca.issued().size();
        Order order = client.ready(client.order("a.test"), "http-01");
        order.execute(CertificateSigner.newKeys());

        assertThat(order.fetch()).contains(now.plusSeconds(3));
        assertThat(order.getExpires()).contains(now.plus(Duration.ofDays(7)));
        now = now.plus(Duration.ofDays(7));
        order.fetch();
        assertThat(order.getStatus()).isEqualTo(Status.INVALID);
        assertThat(ca.issued()).hasSize(before);
    }

    @Test
    void pausedAccountIsHelpedByTheLinkAndNotByWaiting() throws Exception {
        ca.faults().pauseAccounts("A.test");
        client.order("b.test").create();
        now = now.plus(Duration.ofDays(100));

        AcmeRateLimitedException paused = catchThrowableOfType(
                AcmeRateLimitedException.class,
                () -> client.order("a.test", "b.test").create());
        assertThat(paused.getRetryAfter()).isEmpty();
        String[] parts = paused.getMessage().split(" Please visit: ", 2);
        assertThat(parts[0])
                .isEqualTo(
                        "Your account is temporarily prevented from requesting certificates for a.test and possibly others.");
        assertThat(get(URI.create(parts[1])).statusCode()).isEqualTo(200);
        assertThat(client.order("a.test").create().getStatus()).isEqualTo(Status.PENDING);
        ca.faults().pauseAccounts();
        assertRefused("rateLimited", () -> client.order("b.test").create());
    }

    @Test
    void whereTheAccountMayNotRevokeTheKeyDoesAndCountsAsCompromised() throws Exception {
        KeyPair keys = CertificateSigner.newKeys();
        Certificate certificate = client.issue(client.order("a.test"), "http-01", keys);
        ca.faults().refuseRevocationByAccount();

        assertRefused("unauthorized", certificate::revoke);
        Certificate.revoke(AcmeTestClient.session(ca), keys, certificate.getCertificate(), RevocationReason.SUPERSEDED);
        assertThat(ca.revocations()).containsEntry(certificate.getCertificate(), CRLReason.KEY_COMPROMISE);
    }

    @Test
    void massRevocationMovesOnlyTheWindowsOfEarlierCertificates() throws Exception {
        Certificate earlier = client.issue("a.test");
        ca.faults().announceMassRevocation().reset();
        Certificate later = client.issue("a.test");

        assertThat(earlier.getRenewalInfo().getSuggestedWindowEnd()).isBefore(now);
        assertThat(later.getRenewalInfo().getSuggestedWindowStart()).isAfter(now.plus(Duration.ofDays(50)));
    }

    @Test
    void renewalAdviceFailsForOneName() throws Exception {
        Certificate failing = client.issue("a.test");
        Certificate other = client.issue("b.test");
        ca.faults()
                .reply(ProblemReply.of(500, "serverInternal", "no advice")
                        .on(RequestKind.RENEWAL_INFO)
                        .forName("a.test"));

        assertRefused("serverInternal", () -> failing.getRenewalInfo().fetch());
        assertThat(other.getRenewalInfo().getSuggestedWindowStart()).isAfter(now);
    }
}
