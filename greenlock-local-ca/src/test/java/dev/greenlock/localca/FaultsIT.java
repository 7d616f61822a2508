package dev.greenlock.localca;

import static dev.greenlock.localca.AcmeTestClient.assertRefused;
import static dev.greenlock.localca.AcmeTestClient.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.shredzone.acme4j.Authorization;
import org.shredzone.acme4j.Order;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.challenge.Challenge;
import org.shredzone.acme4j.exception.AcmeNetworkException;
import org.shredzone.acme4j.exception.AcmeRateLimitedException;

class FaultsIT extends WithCa {

    @Test
    void downFailsOpenAndNewConnectionsUntilItEnds() throws Exception {
        ca.faults().down();

        assertThatThrownBy(() -> client.order("a.test").create()).isInstanceOf(AcmeNetworkException.class);
        assertThatThrownBy(this::directory).isInstanceOf(IOException.class);
        ca.faults().reset();
        assertThat(client.order("a.test").create().getStatus()).isEqualTo(Status.PENDING);
    }

    @Test
    void hangingFinalizationLetsOtherRequestsPassAndGoesOnAfterReset() throws Exception {
        ca.faults().hang(RequestKind.FINALIZE);
        int before = ca.issued().size();
        FutureTask<X509Certificate> issuing =
                new FutureTask<>(() -> client.issue("a.test").getCertificate());
        new Thread(issuing).start();
        soon().until(() -> last(ca.requests()).kind() == RequestKind.FINALIZE);

        assertThat(directory().statusCode()).isEqualTo(200);
        await().during(Duration.ofMillis(300))
                .atMost(Duration.ofSeconds(60))
                .until(() -> ca.issued().size() == before);
        ca.faults().reset();
        assertThat(issuing.get(60, TimeUnit.SECONDS)).isEqualTo(last(ca.issued()));
    }

    @Test
    void garbageTakesThePlaceOfTheBody() throws Exception {
        String real = directory().body();

        ca.faults().garbage(Garbage.HTML, RequestKind.NEW_ORDER);
        assertThat(directory().body()).isEqualTo(real);
        ca.faults().garbage(Garbage.HTML);
        assertThat(directory().body()).startsWith("<!DOCTYPE html>");
        ca.faults().garbage(Garbage.TRUNCATED_JSON);
        assertThat(directory().body()).isEqualTo(real.substring(0, real.length() / 2));
        ca.faults().garbage(Garbage.EMPTY);
        assertThat(directory().body()).isEmpty();
        ca.faults().garbage(Garbage.HUGE);
        var huge = AcmeTestClient.http(ca)
                .send(HttpRequest.newBuilder(ca.directory()).build(), HttpResponse.BodyHandlers.ofInputStream());
        try (InputStream body = huge.body()) {
            assertThat(huge.headers().firstValueAsLong("Content-Length")).hasValue(256L << 20);
            assertThat(body.readNBytes(1 << 20).length).isEqualTo(1 << 20);
        }
    }

    @Test
    void garbageCertificateHasAnotherKeyOrOtherNames() throws Exception {
        KeyPair keys = CertificateSigner.newKeys();

        ca.faults().garbage(Garbage.WRONG_KEY);
        X509Certificate wrongKey =
                client.issue(client.order("a.test"), "http-01", keys).getCertificate();
        assertThat(wrongKey.getPublicKey()).isNotEqualTo(keys.getPublic());
        assertThat(wrongKey.getSubjectAlternativeNames()).containsExactly(List.of(2, "a.test"));
        ca.faults().garbage(Garbage.WRONG_NAMES);
        X509Certificate wrongNames =
                client.issue(client.order("a.test"), "http-01", keys).getCertificate();
        assertThat(wrongNames.getPublicKey()).isEqualTo(keys.getPublic());
        assertThat(wrongNames.getSubjectAlternativeNames()).containsExactly(List.of(2, "other.invalid"));
    }

    @Test
    void halfTheNoncesRejectedCostsARetryEach() throws Exception {
        ca.faults().rejectNonces(0.5);
        int before = ca.requests().size();
        for (int i = 0; i < 3; i++) {
            client.order("a.test").create();
        }

        assertThat(ca.requests().stream().skip(before))
                .filteredOn(it -> it.kind() == RequestKind.NEW_ORDER)
                .hasSize(5);
        ca.faults().rejectNonces(1);
        assertRefused("badNonce", () -> client.order("a.test").create());
    }

    @Test
    void deactivatedThenForgottenAccountIsRefusedAndItsKeyRegistersAnew() throws Exception {
        ca.faults().deactivateAccounts();
        assertRefused("unauthorized", () -> client.order("a.test").create());
        ca.faults().forgetAccounts();
        assertRefused("accountDoesNotExist", () -> client.order("a.test").create());

        AcmeTestClient.account(client.keys()).create(AcmeTestClient.session(ca));
        assertThat(ca.accounts()).extracting(RegisteredAccount::active).containsExactly(true);
    }

    @Test
    void withoutReuseAValidatedNameIsPendingAgain() throws Exception {
        client.issue("a.test");
        ca.faults().reuseAuthorizations(false);

        assertThat(client.authorization("a.test").getStatus()).isEqualTo(Status.PENDING);
    }

    @Test
    void replyForANameHitsOnlyThatNameAndOnlySoOften() throws Exception {
        Instant later = now.plusSeconds(3600);
        ca.faults()
                .reply(ProblemReply.of(429, "rateLimited", "slow down")
                        .retryAfter(later)
                        .on(RequestKind.NEW_ORDER)
                        .forName("a.test")
                        .times(2));

        client.order("b.test").create();
        assertRefused("rateLimited", () -> client.order("b.test", "a.test").create());
        assertThatThrownBy(() -> client.order("a.test").create())
                .hasMessageContaining("slow down")
                .isInstanceOfSatisfying(
                        AcmeRateLimitedException.class,
                        e -> assertThat(e.getRetryAfter()).contains(later));
        assertThat(client.order("a.test").create().getStatus()).isEqualTo(Status.PENDING);
    }

    @Test
    void replyOnFinalizationFindsTheOrdersName() throws Exception {
        ca.faults()
                .reply(ProblemReply.of(403, "caa", "forbidden")
                        .on(RequestKind.FINALIZE)
                        .forName("a.test"));

        client.issue("b.test");
        assertRefused("caa", () -> client.issue("a.test"));
    }

    @Test
    void replyWithNoKindHitsEveryRequest() throws Exception {
        ca.faults().reply(ProblemReply.of(503, "serverInternal", "busy").retryAfter(Duration.ofMinutes(2)));

        assertThat(directory().statusCode()).isEqualTo(503);
        assertThat(directory().headers().firstValue("Retry-After")).contains("120");
        assertRefused("serverInternal", () -> client.order("a.test").create());
    }

    @Test
    void pollingRetryAfterComesOnlyWithWhatIsUnfinished() throws Exception {
        ca.faults().pollingRetryAfter(Duration.ofSeconds(7));

        assertThat(client.authorization("a.test").fetch()).contains(now.plusSeconds(7));
        Order order = client.ready(client.order("a.test"), "http-01");
        order.execute(CertificateSigner.newKeys());
        assertThat(order.fetch()).isEmpty();
        assertThat(order.getStatus()).isEqualTo(Status.VALID);
    }

    @Test
    void failedValidationHitsOnlyItsNameAndType() throws Exception {
        ca.faults().failValidation("a.test", "http-01");

        assertThat(client.validate(client.authorization("a.test"), "http-01")).isEqualTo(Status.INVALID);
        assertThat(client.validate(client.authorization("a.test"), "tls-alpn-01"))
                .isEqualTo(Status.VALID);
        assertThat(client.validate(client.authorization("b.test"), "http-01")).isEqualTo(Status.VALID);
    }

    @Test
    void heldValidationFetchesItsAnswerOnlyAfterRelease() throws Exception {
        ca.faults().holdValidation("a.test", null);
        Authorization held = client.authorization("a.test");
        Challenge challenge = AcmeTestClient.challenge(held, "http-01");
        challenge.trigger();
        client.issue("b.test");

        challenge.fetch();
        assertThat(challenge.getStatus()).isEqualTo(Status.PROCESSING);
        site.present(challenge, held.getIdentifier());
        ca.faults().release();
        assertThat(AcmeTestClient.outcome(challenge)).isEqualTo(Status.VALID);
    }

    @Test
    void withheldChallengeIsNotOffered() throws Exception {
        ca.faults().withholdChallenge("http-01");

        assertThat(client.authorization("a.test").getChallenges())
                .extracting(Challenge::getType)
                .containsExactly("tls-alpn-01", "dns-01");
        assertThatThrownBy(() -> ca.faults().withholdChallenge("http"))
                .hasMessageContaining("[http-01, tls-alpn-01, dns-01]");
    }

    @Test
    void changedTermsShowInTheDirectory() throws Exception {
        URI changed = ca.terms().resolve("/terms-2");
        ca.faults().terms(changed);

        assertThat(ca.terms()).isEqualTo(changed);
        assertThat(AcmeTestClient.session(ca).getMetadata().getTermsOfService()).contains(changed);
    }

    private HttpResponse<String> directory() throws IOException, InterruptedException {
        return get(ca.directory());
    }
}
