package dev.greenlock.internal.acme;

import static dev.greenlock.internal.acme.OrderFixtures.failure;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpHandler;
import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.AcmeException.Kind;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class OddAnswersIT {

    private static final String ERROR = "urn:ietf:params:acme:error:";

    private static final ChallengeSolver NO_SOLVER = new ChallengeSolver() {
        @Override
        public ChallengeType typeFor(String name) {
            return ChallengeType.HTTP_01;
        }

        @Override
        public PresentedChallenges present(List<Challenge> challenges) {
            throw new AssertionError("Nothing should be presented: " + challenges);
        }
    };

    private static final ChallengeSolver NO_ANSWER = new ChallengeSolver() {
        @Override
        public ChallengeType typeFor(String name) {
            return ChallengeType.HTTP_01;
        }

        @Override
        public PresentedChallenges present(List<Challenge> challenges) {
            return new PresentedChallenges() {
                @Override
                public CompletableFuture<Void> fetched() {
                    return CompletableFuture.completedFuture(null);
                }

                @Override
                public void close() {}
            };
        }
    };

    private ScriptedCa ca;
    private AcmeClient client;

    @BeforeEach
    void start() throws Exception {
        ca = new ScriptedCa("127.0.0.1");
        client = ca.client(OrderFixtures.LONG);
        String chain =
                CertifiedKey.of(ca.keys.getPrivate(), List.of(ca.certificate)).chainPem();
        ca.on("/cert", ca.text(200, "application/pem-certificate-chain", chain));
        ca.on("/order", orderThatIs("valid"));
        ca.on("/finalize", orderThatIs("valid"));
    }

    @AfterEach
    void stop() {
        client.close();
        ca.close();
    }

    @Test
    void readyOrderIsFinalizedAtOnce() {
        ca.on("/new", orderThatIs("ready"));

        assertThat(order().chain()).containsExactly(ca.certificate);
        assertThat(ca.requests)
                .containsSubsequence("/new", "/finalize", "/cert")
                .doesNotContain("/authz");
    }

    @ParameterizedTest
    @ValueSource(strings = {"processing", "valid"})
    void orderFinalizedWithALostKeyIsPlacedAgain(String status) {
        ca.on("/new", orderThatIs(status), orderThatIs("ready"));

        assertThat(order().chain()).containsExactly(ca.certificate);
        assertThat(ca.requests).containsSubsequence("/new", "/new", "/finalize", "/cert");
    }

    @Test
    void finishedOrderHandedBackTwiceIsNotFinalized() {
        ca.on("/new", orderThatIs("valid"));

        assertThat(failure(Kind.UNAVAILABLE, this::order)).hasMessageContaining("finalized already");
        assertThat(ca.requests).doesNotContain("/finalize");
    }

    @Test
    void orderThatIsSlowToBecomeReadyIsFinalizedAgain() {
        ca.on("/new", orderThatIs("pending"));
        ca.on("/authz", ca.json(200, "{'status': 'valid'}"));
        ca.on("/finalize", ca.json(403, "{'type': '" + ERROR + "orderNotReady'}"), orderThatIs("valid"));
        ca.on("/order", orderThatIs("pending"), orderThatIs("ready"));

        assertThat(order().chain()).containsExactly(ca.certificate);
        assertThat(ca.requests).containsSubsequence("/finalize", "/order", "/order", "/finalize");
    }

    @Test
    void orderThatTurnsInvalidGivesItsErrorAndIsNotAskedAgain() {
        ca.on("/new", orderThatIs("ready"));
        ca.on("/finalize", orderThatIs("processing"));
        ca.on("/order", ca.json(200, "{'status': 'invalid', 'error': {'type': '" + ERROR + "caa', 'detail': 'no'}}"));

        assertThat(failure(Kind.REJECTED, this::order)).hasMessageContainingAll("finalizing the order", "CAA record");
        assertThat(Collections.frequency(ca.requests, "/order")).isOne();
    }

    @ParameterizedTest
    @CsvSource({"127.0.0.1, ../../page, not base64url", "other.test, token, other.test"})
    void authorizationWithABadTokenOrAnotherNameIsNotAnswered(String name, String token, String cause) {
        ca.on("/new", orderThatIs("pending"));
        ca.on(
                "/authz",
                ca.json(
                        200,
                        "{'status': 'pending', 'identifier': {'value': '" + name + "'}, 'challenges': [{'type':"
                                + " 'http-01', 'status': 'pending', 'url': '~/challenge', 'token': '" + token
                                + "'}]}"));

        assertThat(failure(Kind.UNAVAILABLE, this::order)).hasMessageContaining(cause);
    }

    @ParameterizedTest
    @CsvSource({"409, conflict, pending", "400, malformed, processing"})
    void challengeThatIsBeingValidatedAlreadyIsWaitedFor(int status, String type, String challenge) {
        ca.on("/new", orderThatIs("pending"));
        ca.on(
                "/authz",
                authorization("pending", ""),
                authorization(challenge, ""),
                ca.json(200, "{'status': 'valid'}"));
        ca.on("/challenge", ca.json(status, "{'type': '" + ERROR + type + "'}"));

        assertThat(order(NO_ANSWER).chain()).containsExactly(ca.certificate);
    }

    @Test
    void challengeThatIsValidAtOnceIsNotPolled() {
        ca.on("/new", orderThatIs("pending"));
        ca.on("/authz", authorization("pending", ""));
        ca.on("/challenge", ca.json(200, "{'status': 'valid'}"));

        assertThat(order(NO_ANSWER).chain()).containsExactly(ca.certificate);
        assertThat(ca.requests).containsOnlyOnce("/authz");
    }

    @Test
    void validationLeftPendingForADayHasFailedAndHoldsNothing() {
        String error = ", 'error': {'type': '" + ERROR + "connection', 'detail': 'timed out'}";
        ca.on("/new", orderThatIs("pending"));
        ca.on("/authz", authorization("pending", ""), authorization("processing", error, "Retry-After", "86400"));
        ca.on("/challenge", ca.json(200, "{}"));

        AcmeException failure = failure(Kind.VALIDATION, () -> order(NO_ANSWER));

        assertThat(failure).hasMessageContainingAll("timed out", "Open port 80");
        assertThat(failure.retryAfter()).isNull();
        assertThat(Collections.frequency(ca.requests, "/authz")).isEqualTo(2);
    }

    private HttpHandler authorization(String challenge, String more, String... header) {
        return ca.json(
                200,
                "{'status': 'pending', 'identifier': {'value': '127.0.0.1'}, 'challenges': [{'type': 'http-01',"
                        + " 'url': '~/challenge', 'token': 'token', 'status': '" + challenge + "'" + more + "}]}",
                header);
    }

    @Test
    void subproblemsNameTheirIdentifiersAndChooseTheRemedy() {
        ca.on(
                "/new",
                ca.json(
                        400,
                        "{'type': '" + ERROR + "compound', 'detail': 'Some failed', 'subproblems': [{'type': '" + ERROR
                                + "rejectedIdentifier', 'detail': 'Forbidden', 'identifier': {'type': 'dns', 'value':"
                                + " 'bank.test'}}]}"));

        assertThat(failure(Kind.REJECTED, this::order))
                .hasMessageContainingAll("Some failed; bank.test: Forbidden", "Take the name out");
    }

    @ParameterizedTest
    @CsvSource({
        "text/html, <h1>Busy</h1>, 120",
        "application/problem+json, not JSON, 120",
        "application/problem+json, {}, 120",
        "text/html, x, 99999999999999999999999"
    })
    void unreadableErrorKeepsItsStatusAndRetryAfter(String type, String body, String retryAfter) {
        ca.on("/new", ca.text(503, type, body, "Retry-After", retryAfter));
        Instant before = Instant.now();

        AcmeException failure = failure(Kind.UNAVAILABLE, this::order);

        assertThat(failure).hasMessageContaining("HTTP 503");
        assertThat(failure.retryAfter()).isAfterOrEqualTo(before.plusSeconds(120));
    }

    @Test
    void unreadableRetryAfterDoesNotHideTheProblem() {
        ca.on("/new", ca.json(429, "{'type': '" + ERROR + "rateLimited', 'detail': 'enough'}", "Retry-After", "soon"));

        AcmeException failure = failure(Kind.RATE_LIMITED, this::order);

        assertThat(failure).hasMessageContaining("enough");
        assertThat(failure.retryAfter()).isNull();
    }

    @Test
    void retryAfterInThePastDoesNotStopPolling() {
        ca.on("/new", orderThatIs("ready"));
        ca.on("/finalize", orderThatIs("processing", "Retry-After", "Mon, 01 Jan 2001 00:00:00 GMT"));

        assertThat(order().chain()).containsExactly(ca.certificate);
    }

    @Test
    void bodyThatNeverEndsIsGivenUpOn() {
        ca.on("/dir", exchange -> {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write('{');
            exchange.getResponseBody().flush();
        });
        try (AcmeClient hasty = ca.client(Duration.ofSeconds(1))) {
            assertThat(failure(Kind.UNAVAILABLE, hasty::directory)).hasMessageContaining("did not answer in time");
        }
    }

    @Test
    void addressThatIsNotHttpsIsNotCalled() {
        String plain = ca.url("/new").toString().replace("https", "http");
        ca.on("/dir", ca.json(200, "{'newNonce': '~/nonce', 'newOrder': '" + plain + "'}"));

        assertThat(failure(Kind.UNAVAILABLE, this::order)).hasMessageContaining("not https");
    }

    private HttpHandler orderThatIs(String status, String... header) {
        String body = "{'status': '" + status + "', 'authorizations': ['~/authz'], 'finalize': '~/finalize'"
                + (status.equals("valid") ? ", 'certificate': '~/cert'}" : "}");
        return header.length == 0 ? ca.json(200, body, "Location", "/order") : ca.json(200, body, header);
    }

    private CertifiedKey order() {
        return order(NO_SOLVER);
    }

    private CertifiedKey order(ChallengeSolver solver) {
        return client.order(
                new AcmeAccount(ca.url("/account"), OrderFixtures.keys()),
                new OrderRequest(List.of("127.0.0.1"), () -> ca.keys, null, null, solver, new OrderFixtures.Steps()));
    }
}
