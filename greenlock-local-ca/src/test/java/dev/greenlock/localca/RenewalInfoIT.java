package dev.greenlock.localca;

import static dev.greenlock.localca.AcmeTestClient.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import java.security.cert.X509Certificate;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.shredzone.acme4j.Certificate;
import org.shredzone.acme4j.Order;
import org.shredzone.acme4j.RenewalInfo;

class RenewalInfoIT extends WithCa {

    @ParameterizedTest
    @CsvSource({"classic, P59DT2H24M, P60DT21H36M", "shortlived, PT78H24M, PT81H36M"})
    void windowFollowsTheLifetime(String profile, Duration start, Duration end) throws Exception {
        RenewalInfo info = client.issue(client.order("a.test").profile(profile)).getRenewalInfo();

        assertThat(info.fetch()).contains(now.plus(Duration.ofHours(6)));
        assertThat(info.getSuggestedWindowStart()).isEqualTo(now.plus(start));
        assertThat(info.getSuggestedWindowEnd()).isEqualTo(now.plus(end));
    }

    @Test
    void revokedCertificateIsOverdue() throws Exception {
        Certificate certificate = client.issue("a.test");
        certificate.revoke();

        assertThat(certificate.getRenewalInfo().renewalIsOverdue(now)).isTrue();
    }

    @Test
    void certificatesOwnWindowWinsOverTheOneForAll() throws Exception {
        Certificate one = client.issue("a.test");
        Certificate other = client.issue("b.test");
        ca.faults()
                .renewalWindow(one.getCertificate(), now, now.plusSeconds(1))
                .renewalRetryAfter(one.getCertificate(), Duration.ofSeconds(90))
                .renewalWindow(now, now.plusSeconds(2))
                .renewalRetryAfter(null);

        assertThat(one.getRenewalInfo().fetch()).contains(now.plusSeconds(90));
        assertThat(one.getRenewalInfo().getSuggestedWindowEnd()).isEqualTo(now.plusSeconds(1));
        assertThat(other.getRenewalInfo().fetch()).isEmpty();
        assertThat(other.getRenewalInfo().getSuggestedWindowEnd()).isEqualTo(now.plusSeconds(2));
    }

    @Test
    void replacesNeedsAKnownCertificateOfTheSameAccountWithANameInCommon() throws Exception {
        X509Certificate old = client.issue("a.test").getCertificate();

        assertRefused(
                "unauthorized",
                () -> AcmeTestClient.register(ca, site)
                        .order("a.test")
                        .replaces(old)
                        .create());
        assertRefused("malformed", () -> client.order("b.test").replaces(old).create());
        assertRefused(
                "malformed", () -> client.order("a.test").replaces("AAAA.AQ").create());
        assertRefused(
                "malformed", () -> client.order("a.test").replaces("nonsense").create());
        client.order("a.test", "b.test").replaces(old).create();
        assertThat(last(ca.orders()).replaces()).isEqualTo(old);
    }

    @Test
    void certificateIsReplacedAgainOnlyAfterTheFirstOrderFailed() throws Exception {
        X509Certificate old = client.issue("a.test").getCertificate();
        Order first = client.order("a.test").replaces(old).create();

        assertRefused(
                "alreadyReplaced", () -> client.order("a.test").replaces(old).create());
        first.getAuthorizations().get(0).deactivate();
        client.issue(client.order("a.test").replaces(old));
        assertRefused(
                "alreadyReplaced", () -> client.order("a.test").replaces(old).create());
    }

    @Test
    void switchedOffItIsNotInTheDirectory() throws Exception {
        try (LocalCa other = site.ca().renewalInfo(false).start()) {
            assertThat(AcmeTestClient.register(other, site).issue("a.test").hasRenewalInfo())
                    .isFalse();
        }
    }
}
