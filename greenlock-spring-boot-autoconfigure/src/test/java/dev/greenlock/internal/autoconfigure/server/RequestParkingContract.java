package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.greenlock.internal.http.HttpsRedirect;
import dev.greenlock.testing.HttpReply;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Requests that wait for the approver or the store: more of them than the server has threads, behind Spring Security. */
@ExtendWith(OutputCaptureExtension.class)
abstract class RequestParkingContract extends ServerContractPart {

    private static final String CHALLENGE = "/.well-known/acme-challenge/";
    private static final String LONG_WAIT = "greenlock.on-demand.approver-timeout=5m";
    private static final int MAX_REDIRECTS = 100;

    private final List<Socket> sockets = new ArrayList<>();
    private ServerApp app;

    RequestParkingContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeAll
    void start() {
        app = server.app(server.denyAll())
                .with(server.basePaths())
                .with(server.fewestThreads())
                .run(ServerApp.ALSO + "=SecurityFilter", "server.http2.enabled=true", LONG_WAIT);
        app.certificates.serve("a.test");
        app.certificates.httpAnswers.put("known", "answer");
    }

    @AfterEach
    void closeSockets() throws IOException {
        for (Socket socket : sockets) {
            socket.close();
        }
        sockets.clear();
    }

    @AfterAll
    void stop() {
        app.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"/app/mvc/inside-the-base-path", "/outside"})
    void waitingRedirectsHoldNoThreadAndAreCapped(String path) throws IOException {
        CompletableFuture<Boolean> approver = slowApprover(app);
        park(app, MAX_REDIRECTS, path, approver);
        awaitRedirects(app, MAX_REDIRECTS);

        HttpReply oneTooMany = HttpReply.get(app.http(), "slow.test", path);
        assertThat(oneTooMany.status()).isEqualTo(503);
        assertThat(oneTooMany.header("Retry-After")).isEqualTo("1");
        assertThat(HttpReply.get(app.http(), "denied.test", path).status()).isEqualTo(404);
        assertOthersAreServed(app);

        approver.complete(true);
        for (Socket socket : sockets) {
            assertThat(HttpReply.exchange(socket, "").header("Location")).isEqualTo("https://slow.test" + path);
            assertThat(HttpReply.exchange(socket, HttpReply.request("GET", "a.test", "/next"))
                            .header("Location"))
                    .isEqualTo("https://a.test/next");
        }
        assertThat(app.certificates.visited).isEmpty();
    }

    @Test
    void waitingChallengesHoldNoThread() throws IOException {
        CompletableFuture<Optional<String>> store = slowStore(app);
        park(app, 30, CHALLENGE + "slow", store);
        assertOthersAreServed(app);

        store.complete(Optional.of("late"));
        for (Socket socket : sockets) {
            assertThat(HttpReply.exchange(socket, "").body()).isEqualTo("late");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"HTTP_1_1", "HTTP_2"})
    void aChallengeWaitsOnTheHttpsPortToo(HttpClient.Version version) throws Exception {
        app.certificates.serve("127.0.0.1");
        app.certificates.defaultName = "127.0.0.1";
        CompletableFuture<Optional<String>> store = slowStore(app);
        URI uri = URI.create("https://127.0.0.1:" + app.https() + CHALLENGE + "slow");
        var response = HttpClient.newBuilder()
                .sslContext(CLIENT.context())
                .version(version)
                .build()
                .sendAsync(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.ofString());
        awaitWaiting(store, 1);
        assertThat(CLIENT.get(app.https(), "a.test", "/app/mvc/page").status()).isEqualTo(403);

        store.complete(Optional.of("late"));
        assertThat(response.get(60, SECONDS).body()).isEqualTo("late");
        assertThat(response.get().version()).isEqualTo(version);
    }

    @Test
    void aLookUpThatFailsGetsA503() throws IOException {
        CompletableFuture<Boolean> approver = slowApprover(app);
        park(app, 1, "/", approver);
        approver.completeExceptionally(new IllegalStateException("down"));
        assertThat(HttpReply.exchange(sockets.get(0), "").status()).isEqualTo(503);
    }

    @Test
    void clientsThatLeaveWhileTheyWaitCostNoLogLine(CapturedOutput output) throws IOException {
        int before = output.length();
        CompletableFuture<Boolean> approver = slowApprover(app);
        park(app, 20, "/", approver);
        for (Socket socket : sockets) {
            socket.setSoLinger(true, 0);
        }
        closeSockets();
        approver.complete(true);
        assertOthersAreServed(app);
        assertThat(output.toString().substring(before)).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"graceful", "immediate"})
    void waitingRedirectsLeaveHalfOfTheConnectionsAndDoNotDelayShutdown(String shutdown, CapturedOutput output)
            throws Exception {
        ServerApp small = server.app()
                .with(server.maxConnections(4))
                .run(LONG_WAIT, "server.shutdown=" + shutdown, "spring.lifecycle.timeout-per-shutdown-phase=1h");
        CompletableFuture<Boolean> approver = slowApprover(small);
        int before = output.length();
        try {
            park(small, 2, "/", approver);
            awaitRedirects(small, 2);
            if (!server.maxConnections(4).isEmpty()) {
                assertThat(HttpReply.get(small.http(), "slow.test", "/").status())
                        .isEqualTo(503);
            }
        } finally {
            CompletableFuture.runAsync(small::close).get(60, SECONDS);
        }
        approver.complete(true);
        assertThat(output.toString().substring(before)).doesNotContain("Exception");
    }

    private static CompletableFuture<Boolean> slowApprover(ServerApp target) {
        CompletableFuture<Boolean> approver = new CompletableFuture<>();
        target.certificates.approvals.put("slow.test", approver);
        return approver;
    }

    private static CompletableFuture<Optional<String>> slowStore(ServerApp target) {
        CompletableFuture<Optional<String>> store = new CompletableFuture<>();
        target.certificates.pendingHttpAnswers.put("slow", store);
        return store;
    }

    private void park(ServerApp target, int count, String path, CompletableFuture<?> awaited) throws IOException {
        for (int i = 0; i < count; i++) {
            Socket socket = new Socket(InetAddress.getLoopbackAddress(), target.http());
            sockets.add(socket);
            socket.setSoTimeout(60_000);
            socket.getOutputStream()
                    .write(HttpReply.request("GET", "slow.test", path).getBytes(US_ASCII));
        }
        awaitWaiting(awaited, count);
    }

    private static void awaitWaiting(CompletableFuture<?> awaited, int count) {
        await().atMost(Duration.ofSeconds(60)).until(awaited::getNumberOfDependents, waiting -> waiting == count);
    }

    /** A request asks the approver a moment before it counts toward the cap. */
    private static void awaitRedirects(ServerApp target, int count) {
        await().atMost(Duration.ofSeconds(60))
                .until(target.context.getBean(HttpsRedirect.class)::waiting, waiting -> waiting == count);
    }

    private static void assertOthersAreServed(ServerApp target) throws IOException {
        assertThat(HttpReply.get(target.http(), "slow.test", CHALLENGE + "known")
                        .body())
                .isEqualTo("answer");
        assertThat(HttpReply.get(target.http(), "a.test", "/").status()).isEqualTo(301);
    }
}
