package dev.greenlock.localca;

import static dev.greenlock.localca.AcmeTestClient.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.shredzone.acme4j.Order;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.exception.AcmeException;
import org.shredzone.acme4j.exception.AcmeNetworkException;

class NetworkFaultsIT extends WithCa {

    @Test
    void gatewayPageIsHtmlWithRetryAfterAndNoNonce() throws Exception {
        ca.faults()
                .reply(ProblemReply.gatewayPage(503)
                        .retryAfter(Duration.ofSeconds(1))
                        .times(1));

        HttpResponse<String> page = get(ca.directory().resolve("/new-nonce"));
        assertThat(page.statusCode()).isEqualTo(503);
        assertThat(page.body()).startsWith("<html>");
        assertThat(page.headers().firstValue("Content-Type")).contains("text/html");
        assertThat(page.headers().firstValue("Retry-After")).contains("1");
        assertThat(page.headers().firstValue("Replay-Nonce")).isEmpty();
        assertThat(get(ca.directory()).statusCode()).isEqualTo(200);
    }

    @Test
    void resetRequestIsNotCarriedOut() throws Exception {
        ca.faults()
                .reply(ProblemReply.connectionReset().on(RequestKind.NEW_ORDER).times(1));
        int before = ca.orders().size();

        assertThatThrownBy(() -> client.order("a.test").create()).isInstanceOf(AcmeNetworkException.class);
        assertThat(ca.orders()).hasSize(before);
        assertThat(client.order("a.test").create().getStatus()).isEqualTo(Status.PENDING);
    }

    @Test
    void lostAnswerLeavesTheCertificateIssued() throws Exception {
        ca.faults()
                .reply(ProblemReply.connectionReset()
                        .afterActing()
                        .on(RequestKind.FINALIZE)
                        .forName("a.test"));
        client.issue("b.test");
        Order order = client.ready(client.order("a.test"), "http-01");

        assertThatThrownBy(() -> order.execute(CertificateSigner.newKeys())).isInstanceOf(AcmeNetworkException.class);
        order.fetch();
        assertThat(order.getCertificate().getCertificate()).isEqualTo(last(ca.issued()));
    }

    @Test
    void lostAnswerWaitsForARequestThatIsCarriedOut() {
        ca.faults()
                .reply(ProblemReply.gatewayPage(504)
                        .afterActing()
                        .on(RequestKind.NEW_ORDER)
                        .times(1));

        assertRefused("rejectedIdentifier", () -> client.order("bad_name.test").create());
        assertThatThrownBy(() -> client.order("lost.test").create())
                .isInstanceOf(AcmeException.class)
                .hasMessageContaining("504");
        assertThat(last(ca.orders()).names()).containsExactly("lost.test");
    }

    @Test
    void requestsBeyondTheRateGetABare429UntilTheClockMoves() throws Exception {
        ca.faults().requestsPerSecond(2);
        long before = ca.throttledRequests();
        assertThat(get(ca.directory()).statusCode()).isEqualTo(200);
        assertThat(get(ca.directory()).statusCode()).isEqualTo(200);

        HttpResponse<String> refused = get(ca.directory());
        assertThat(refused.statusCode()).isEqualTo(429);
        assertThat(refused.body()).startsWith("<html>");
        assertThat(refused.headers().firstValue("Retry-After")).isEmpty();
        now = now.plusMillis(500);
        assertThat(get(ca.directory()).statusCode()).isEqualTo(200);
        assertThat(get(ca.directory()).statusCode()).isEqualTo(429);
        assertThat(ca.throttledRequests()).isEqualTo(before + 2);
    }

    @Test
    void distantCaAnswersOnceTheRoundTripHasPassed() throws Exception {
        HttpClient http = AcmeTestClient.http(ca);
        HttpRequest request = HttpRequest.newBuilder(ca.directory()).build();
        http.send(request, HttpResponse.BodyHandlers.discarding());
        ca.faults().roundTrip(Duration.ofHours(1));

        var answer = http.sendAsync(request, HttpResponse.BodyHandlers.discarding());
        assertThatThrownBy(() -> answer.get(200, TimeUnit.MILLISECONDS)).isInstanceOf(TimeoutException.class);
        ca.faults().roundTrip(Duration.ofMillis(20));
        assertThat(answer.get(60, TimeUnit.SECONDS).statusCode()).isEqualTo(200);
    }

    @Test
    void impossibleValuesAreRefused() {
        assertThatThrownBy(() -> ca.faults().requestsPerSecond(0)).hasMessageContaining("1 or more");
        assertThatThrownBy(() -> ca.faults().roundTrip(Duration.ofMillis(-1))).hasMessageContaining("round trip");
        assertThatThrownBy(() -> ProblemReply.gatewayPage(99)).hasMessageContaining("200 to 599");
    }
}
