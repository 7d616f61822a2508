package dev.greenlock.testing;

import static dev.greenlock.testing.AcmeEndpoint.DIRECTORY;
import static dev.greenlock.testing.AcmeEndpoint.NEW_NONCE;
import static dev.greenlock.testing.AcmeEndpoint.NEW_ORDER;
import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.greenlock.internal.support.HttpClients;
import java.io.IOException;
import java.net.ConnectException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Pebble's own log says what reached it. It refuses the unsigned orders here with 415. */
class FaultProxyIT {

    private static Pebble pebble;
    private static FaultProxy proxy;
    private HttpClient http;
    private int logged;

    @BeforeAll
    static void start() {
        pebble = Pebble.builder().start();
        proxy = pebble.proxy();
    }

    @AfterAll
    static void stop() {
        if (pebble != null) {
            pebble.close();
        }
    }

    @BeforeEach
    void prepare() throws IOException {
        proxy.startAfresh();
        logged = pebble.log().length();
        http = HttpClient.newBuilder()
                .sslContext(
                        ProxyUpstream.tls(pebble.trustFile(), pebble.trustFile().resolveSibling("key.pem")))
                .build();
    }

    @AfterEach
    void closeClient() {
        HttpClients.close(http);
    }

    @Test
    void pebblesUrlsLeadToTheProxyAndOneConnectionServesManyRequests() {
        assertThat(join(send("GET", "/dir")).body())
                .contains(pebble.directory().resolve("/order-plz").toString());
        assertThat(join(send("HEAD", "/nonce-plz")).headers().firstValue("Replay-Nonce"))
                .isPresent();
        join(order());

        int first = proxy.requests().get(0).connection();
        assertThat(proxy.requests())
                .extracting(ProxiedRequest::endpoint, ProxiedRequest::status, ProxiedRequest::connection)
                .containsExactly(
                        tuple(DIRECTORY, 200, first), tuple(NEW_NONCE, 200, first), tuple(NEW_ORDER, 415, first));
    }

    @Test
    void faultsTakeTheirTurnsOnTheirEndpointOnly() {
        proxy.on(NEW_ORDER).times(2).errorPage(503, "Retry-After: 1");
        proxy.on(NEW_ORDER).once().afterPebbleActs().answer(200, "application/json", "{");

        assertThat(join(send("GET", "/dir")).statusCode()).isEqualTo(200);
        HttpResponse<String> page = join(order());
        assertThat(page.headers().firstValue("Retry-After")).hasValue("1");
        assertThat(page.body()).startsWith("<html>");
        join(order());
        assertThat(ordersAtPebble()).isZero();
        assertThat(join(order()).body()).isEqualTo("{");
        assertThat(ordersAtPebble()).isOne();
        join(order());

        assertThat(proxy.requests(NEW_ORDER)).extracting(ProxiedRequest::status).containsExactly(503, 503, 200, 415);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void droppingLastsUntilReset(boolean afterPebble) {
        (afterPebble ? proxy.on().afterPebbleActs() : proxy.on()).drop();

        assertThatThrownBy(() -> join(order())).hasCauseInstanceOf(IOException.class);
        assertThatThrownBy(() -> join(order())).hasCauseInstanceOf(IOException.class);
        assertThat(ordersAtPebble()).isEqualTo(afterPebble ? 2 : 0);
        proxy.reset();
        join(order());

        assertThat(proxy.requests())
                .extracting(ProxiedRequest::status, ProxiedRequest::reachedPebble)
                .containsExactly(tuple(0, afterPebble), tuple(0, afterPebble), tuple(415, true));
        assertThat(proxy.requests()).extracting(ProxiedRequest::connection).doesNotHaveDuplicates();
    }

    @Test
    void heldRequestsHoldNoOthersAndGoOnAtReset() {
        proxy.on(NEW_ORDER).once().hang();
        proxy.on(NEW_ORDER).once().delay(Duration.ofHours(1));
        List<CompletableFuture<HttpResponse<String>>> held = List.of(order(), order());
        soon().until(() -> proxy.requests().size() == 2 && ordersAtPebble() == 1);

        assertThat(join(send("GET", "/dir")).statusCode()).isEqualTo(200);
        assertThat(held).noneMatch(CompletableFuture::isDone);
        proxy.reset();

        assertThat(held).allMatch(answer -> join(answer).statusCode() == 415);
        assertThat(ordersAtPebble()).isEqualTo(2);
    }

    @Test
    void startingAfreshWaitsForWhatWasStillOnItsWay() {
        proxy.on().hang();
        order();
        soon().until(() -> proxy.requests().size() == 1);

        proxy.startAfresh();

        assertThat(ordersAtPebble()).isOne();
        assertThat(proxy.requests()).isEmpty();
    }

    /** Lower bounds only, which a busy machine cannot break. */
    @Test
    void distanceAndDelayTakeTheirTime() {
        proxy.roundTrip(Duration.ofMillis(200));
        assertThat(timeOfAnOrder()).isGreaterThanOrEqualTo(Duration.ofMillis(600));
        proxy.on().delay(Duration.ofMillis(100));
        assertThat(timeOfAnOrder()).isGreaterThanOrEqualTo(Duration.ofMillis(300));
    }

    @Test
    void requestsBeyondTheLimitGetABare429UntilTheSecondHasPassed() {
        proxy.limitPerSecond(2);

        HttpResponse<String> refusal = soon().until(() -> join(order()), answer -> answer.statusCode() == 429);
        soon().until(() -> join(order()).statusCode() == 415);

        assertThat(refusal.headers().map()).containsOnlyKeys("content-type", "content-length");
        assertThat(refusal.body()).startsWith("<html>");
        List<ProxiedRequest> passed = proxy.requests().stream()
                .filter(request -> request.status() != 429)
                .toList();
        assertThat(proxy.requests()).startsWith(passed.get(0), passed.get(1));
        assertThat(ordersAtPebble()).isEqualTo(passed.size());
        assertThat(Duration.between(passed.get(0).time(), passed.get(2).time())).isGreaterThan(Duration.ofMillis(900));
    }

    @Test
    void aStoppedPebbleRefusesConnections() {
        try (Pebble other = Pebble.builder().start()) {
            other.stop();
            HttpRequest request = HttpRequest.newBuilder(other.directory()).build();
            assertThatThrownBy(() -> http.send(request, BodyHandlers.ofString()))
                    .isInstanceOf(ConnectException.class);
        }
    }

    private Duration timeOfAnOrder() {
        long start = System.nanoTime();
        join(order());
        return Duration.ofNanos(System.nanoTime() - start);
    }

    private long ordersAtPebble() {
        Stream<String> lines = pebble.log().substring(logged).lines();
        return lines.filter(line -> line.contains("POST /order-plz")).count();
    }

    private CompletableFuture<HttpResponse<String>> order() {
        return send("POST", "/order-plz");
    }

    private CompletableFuture<HttpResponse<String>> send(String method, String path) {
        HttpRequest.Builder request = HttpRequest.newBuilder(pebble.directory().resolve(path))
                .method(method, method.equals("POST") ? BodyPublishers.ofString("{}") : BodyPublishers.noBody());
        return http.sendAsync(request.build(), BodyHandlers.ofString());
    }
}
