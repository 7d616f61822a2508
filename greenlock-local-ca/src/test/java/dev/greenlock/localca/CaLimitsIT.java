package dev.greenlock.localca;

import static dev.greenlock.localca.AcmeTestClient.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.shredzone.acme4j.Certificate;
import org.shredzone.acme4j.OrderBuilder;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.exception.AcmeRateLimitedException;

/** On a CA set up as for a simulation: it skips validation and reports what it issues. */
class CaLimitsIT extends WithCa {

    private final List<CertificateIssuance> reported = new CopyOnWriteArrayList<>();

    @Override
    LocalCa.Builder builder() {
        return LocalCa.builder()
                .skipValidation()
                .profile("six", Duration.ofDays(6))
                .onIssued(reported::add);
    }

    @Test
    void sixthDuplicateWaitsForOneTokenAndNotForTheWeek() throws Exception {
        ca.limits().letsEncrypt();
        for (int i = 0; i < 5; i++) {
            client.issue("duplicate.test", "www.duplicate.test");
        }
        ca.faults().reset();
        Duration refill = Duration.ofMinutes(33 * 60 + 36);

        assertLimited(client.order("www.duplicate.test", "duplicate.test"), CaLimit.DUPLICATES, refill);
        assertThat(last(ca.limits().refusals()).detail())
                .startsWith(
                        "too many certificates (5) already issued for this exact set of identifiers in the last 168h0m0s, retry after 2");
        now = now.plus(refill);
        client.issue("duplicate.test", "www.duplicate.test");
        assertLimited(client.order("duplicate.test", "www.duplicate.test"), CaLimit.DUPLICATES, refill);
    }

    @Test
    void renewalsAreExemptFromOrdersFor120Days() throws Exception {
        ca.limits().set(CaLimit.ORDERS, 1);
        client.issue("orders.test");

        client.issue("orders.test");
        assertLimited(client.order("new.orders.test"), CaLimit.ORDERS, Duration.ofHours(3));
        now = now.plus(Duration.ofDays(120));
        client.order("orders.test").create();
        assertLimited(client.order("orders.test"), CaLimit.ORDERS, Duration.ofHours(3));
    }

    @Test
    void domainIsChargedForNewCertificatesOfAllAccounts() throws Exception {
        ca.limits().set(CaLimit.CERTIFICATES_PER_DOMAIN, 2, Duration.ofHours(2));
        client.order("never-issued.domain.test").create();
        client.issue("a.domain.test", "b.domain.test");
        client.issue("a.domain.test", "b.domain.test");
        AcmeTestClient.register(ca, site).issue("domain.test");

        assertLimited(client.order("*.c.domain.test"), CaLimit.CERTIFICATES_PER_DOMAIN, Duration.ofHours(1));
        client.issue("domain.test");
        client.issue("other-domain.test");
    }

    @Test
    void replacementIsExemptOnlyInsideItsWindow() throws Exception {
        ca.limits().set(CaLimit.DUPLICATES, 1, Duration.ofDays(100));
        Certificate old = client.issue("window.test");

        assertLimited(client.order("window.test").replaces(old), CaLimit.DUPLICATES, Duration.ofDays(100));
        now = now.plus(Duration.ofDays(60));
        Certificate renewed = client.issue(client.order("window.test").replaces(old));
        ca.faults().announceMassRevocation();
        assertLimited(client.order("window.test").replaces(renewed), CaLimit.DUPLICATES, Duration.ofDays(40));
    }

    @Test
    void failedValidationsHoldBackTheirNameAndAccountOnly() throws Exception {
        ca.limits().set(CaLimit.FAILED_VALIDATIONS, 2);
        fail("failing.test", 2);

        assertLimited(client.order("failing.test"), CaLimit.FAILED_VALIDATIONS, Duration.ofMinutes(30));
        client.order("www.failing.test").create();
        AcmeTestClient.register(ca, site).order("failing.test").create();
    }

    @Test
    void consecutiveFailuresPauseUntilTheLinkIsOpened() throws Exception {
        ca.limits().set(CaLimit.CONSECUTIVE_FAILURES, 2);
        fail("paused.test", 2);
        client.issue("paused.test");
        fail("paused.test", 3);

        assertRefused("rateLimited", () -> client.order("paused.test").create());
        LimitRefusal refusal = last(ca.limits().refusals());
        assertThat(refusal.limit()).isEqualTo(CaLimit.CONSECUTIVE_FAILURES);
        get(URI.create(refusal.detail().split("Please visit: ", 2)[1]));
        fail("paused.test", 2);
    }

    @Test
    void newAccountsAreLimitedButLookUpsAreNot() throws Exception {
        ca.limits().set(CaLimit.ACCOUNTS, 1);
        AcmeTestClient first = AcmeTestClient.register(ca, site);

        assertRefused("rateLimited", () -> AcmeTestClient.register(ca, site));
        assertThat(AcmeTestClient.account(first.keys())
                        .create(AcmeTestClient.session(ca))
                        .getStatus())
                .isEqualTo(Status.VALID);
        assertThatThrownBy(() -> ca.limits().set(CaLimit.ACCOUNTS, 0)).hasMessageContaining("1 or more");
    }

    @Test
    void listenerSeesNamesTimeProfileAndPredecessor() throws Exception {
        Certificate old = client.issue(client.order("*.seen.test"), "dns-01", CertificateSigner.newKeys());
        now = now.plus(Duration.ofDays(1));
        Certificate renewed =
                client.issue(client.order("*.seen.test").profile("six").replaces(old));

        assertThat(last(reported))
                .isEqualTo(new History.IssuedEntry(
                        renewed.getCertificate(),
                        List.of("*.seen.test"),
                        now,
                        "six",
                        old.getCertificate(),
                        client.login().getAccount().getLocation().toURI()));
        assertThat(renewed.getCertificate().getNotAfter().toInstant()).isEqualTo(now.plus(Duration.ofDays(6)));
    }

    private void fail(String name, int times) throws Exception {
        ca.faults().reuseAuthorizations(false).failValidation(name, null);
        for (int i = 0; i < times; i++) {
            assertThat(client.validate(client.authorization(name), "http-01")).isEqualTo(Status.INVALID);
        }
        ca.faults().reset();
    }

    private void assertLimited(OrderBuilder order, CaLimit limit, Duration wait) {
        AcmeRateLimitedException refusal = catchThrowableOfType(AcmeRateLimitedException.class, order::create);
        assertThat(refusal.getRetryAfter()).contains(now.plus(wait));
        assertThat(last(ca.limits().refusals()))
                .extracting(LimitRefusal::limit, LimitRefusal::time, LimitRefusal::detail)
                .containsExactly(limit, now, refusal.getMessage());
    }
}
