package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CA;
import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.tls.ClientHelloReader;
import dev.greenlock.testing.Hellos;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@Tag("handshake")
abstract class ParkingContract extends ServerContractPart {

    private static final Duration TIMEOUT = Duration.ofSeconds(60);
    private static final int MAX_WAITING = 200;

    private ExecutorService visitors;
    private ServerApp app;

    ParkingContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeAll
    void start() {
        visitors = Executors.newCachedThreadPool();
        app = server.app()
                .with(server.fewestThreads())
                .run(
                        "greenlock.tls.handshake-timeout=2m",
                        "greenlock.on-demand.wait=5m",
                        "greenlock.on-demand.max-waiting=" + MAX_WAITING);
        app.certificates.serve("known.test");
    }

    @AfterAll
    void stop() {
        app.close();
        visitors.shutdownNow();
    }

    @Test
    void withOneWorkerAFullParkingBlocksNeitherKnownNamesNorTheCaAndAllAreThenServed() throws Exception {
        app.certificates.order("new.test");
        List<Future<X509Certificate>> visits = new ArrayList<>();
        for (int i = 0; i < MAX_WAITING; i++) {
            visits.add(visit(app, CLIENT.protocols(i % 2 == 0 ? "TLSv1.3" : "TLSv1.2"), "new.test"));
        }
        awaitParked(app, MAX_WAITING);

        assertThatThrownBy(() -> CLIENT.connect(app.https(), "new.test")).hasMessageContaining("internal_error");
        assertThatThrownBy(() -> CLIENT.connect(app.https(), "denied.test")).hasMessageContaining("unrecognized_name");
        assertThat(CLIENT.get(app.https(), "known.test", "/").body()).isEqualTo("https /");
        app.certificates.httpAnswers.put("token", "answer");
        assertThat(HttpReply.get(app.http(), "new.test", "/.well-known/acme-challenge/token")
                        .body())
                .isEqualTo("answer");
        CertifiedKey challenge = CA.issue("new.test");
        CompletableFuture<Optional<CertifiedKey>> storeRead = new CompletableFuture<>();
        app.certificates.alpnAnswers.put("new.test", storeRead);
        Future<X509Certificate> ca =
                visitors.submit(() -> CLIENT.alpn("acme-tls/1").certificate(app.https(), "new.test"));
        await().atMost(TIMEOUT).until(() -> storeRead.getNumberOfDependents() > 0);
        storeRead.complete(Optional.of(challenge));
        assertThat(ca.get(60, SECONDS)).isEqualTo(challenge.chain().get(0));
        assertThat(app.parked()).isEqualTo(MAX_WAITING);

        CertifiedKey issued = app.certificates.serve("new.test");
        for (Future<X509Certificate> visit : visits) {
            assertThat(visit.get(120, SECONDS)).isEqualTo(issued.chain().get(0));
        }
        assertThat(app.parked()).isZero();
    }

    @Test
    void aNameDeniedWhileItsVisitorWaitsGetsAnAlert() {
        app.certificates.order("later-denied.test");
        Future<X509Certificate> visit = visit(app, CLIENT, "later-denied.test");
        awaitParked(app, 1);
        app.certificates.deny("later-denied.test");
        assertThatThrownBy(() -> visit.get(60, SECONDS)).hasMessageContaining("unrecognized_name");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aClientThatLeavesFreesItsPlaceAndTheOrderGoesOn(boolean reset) throws Exception {
        String name = "left-" + reset + ".test";
        app.certificates.order(name);
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), app.https());
        socket.setSoLinger(reset, 0);
        visitors.submit(() -> CLIENT.connect(socket, name));
        Future<X509Certificate> patient = visit(app, CLIENT, name);
        awaitParked(app, 2);
        socket.close();
        awaitParked(app, 1);
        CertifiedKey issued = app.certificates.serve(name);
        assertThat(patient.get(60, SECONDS)).isEqualTo(issued.chain().get(0));
    }

    @Test
    void aClientThatKeepsSendingWhileItWaitsLosesItsPlace() throws IOException {
        app.certificates.order("talkative.test");
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), app.https())) {
            OutputStream out = socket.getOutputStream();
            out.write(Hellos.records(Hellos.message("talkative.test", List.of()), () -> 16_384));
            awaitParked(app, 1);
            // It fails if the server closes before the last byte.
            visitors.submit(() -> {
                out.write(new byte[2 * ClientHelloReader.MAX_BYTES]);
                return true;
            });
            awaitParked(app, 0);
        }
    }

    @Test
    void aClientWithoutSniWaitsForTheDefaultName() throws Exception {
        app.certificates.defaultName = "default.test";
        app.certificates.order("default.test");
        Future<X509Certificate> visit = visit(app, CLIENT.sni(null), "default.test");
        awaitParked(app, 1);
        CertifiedKey issued = app.certificates.serve("default.test");
        assertThat(visit.get(60, SECONDS)).isEqualTo(issued.chain().get(0));
        assertThat(app.certificates.lastLocalAddress).isEqualTo("127.0.0.1");
    }

    @Test
    void aCertificateThatArrivesJustAsItsVisitorParksIsNotMissed() throws Exception {
        try (ServerApp busy = server.start("greenlock.on-demand.wait=5m")) {
            CertifiedKey pair = CA.issue("stored.test");
            busy.certificates.stored.put("stored.test", pair);
            for (int round = 0; round < 15; round++) {
                List<Future<X509Certificate>> visits = new ArrayList<>();
                for (int i = 0; i < 8; i++) {
                    visits.add(visit(busy, CLIENT.protocols(i % 2 == 0 ? "TLSv1.3" : "TLSv1.2"), "stored.test"));
                }
                for (Future<X509Certificate> visit : visits) {
                    assertThat(visit.get(60, SECONDS)).isEqualTo(pair.chain().get(0));
                }
            }
            awaitParked(busy, 0);
        }
    }

    @Test
    void whenTheWaitRunsOutTheVisitorGetsAnAlert() {
        try (ServerApp shortWait = server.start("greenlock.on-demand.wait=200ms")) {
            shortWait.certificates.order("slow.test");
            assertThatThrownBy(() -> CLIENT.connect(shortWait.https(), "slow.test"))
                    .hasMessageContaining("internal_error");
            awaitParked(shortWait, 0);
        }
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void parkedHandshakesLeaveConnectionsForKnownNames(CapturedOutput output) throws IOException {
        assumeFalse(server.maxConnections(4).isEmpty());
        try (ServerApp small = server.app().with(server.maxConnections(4)).run("greenlock.on-demand.wait=5m")) {
            small.certificates.serve("known.test");
            small.certificates.order("slow.test");
            for (int i = 0; i < 3; i++) {
                visit(small, CLIENT, "slow.test");
            }
            awaitParked(small, 3);
            assertThatThrownBy(() -> CLIENT.connect(small.https(), "slow.test")).hasMessageContaining("internal_error");
            // The alert arrives before its connection's place is free, and a full Reactor Netty closes, not queues.
            await().atMost(TIMEOUT)
                    .ignoreExceptionsInstanceOf(IOException.class)
                    .until(() -> CLIENT.get(small.https(), "known.test", "/").status(), status -> status == 200);
            assertThat(small.parked()).isEqualTo(3);
            String property = server.maxConnections(4).get(0).split("=", 2)[0];
            assertThat(output).contains("3 handshakes are waiting", "raise " + property + ".");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"graceful", "immediate"})
    void shutdownDoesNotWaitForParkedHandshakes(String shutdown) throws Exception {
        ServerApp closing = server.start(
                "server.shutdown=" + shutdown,
                "greenlock.on-demand.wait=1h",
                "spring.lifecycle.timeout-per-shutdown-phase=1h");
        closing.certificates.order("slow.test");
        Future<X509Certificate> visit = visit(closing, CLIENT, "slow.test");
        awaitParked(closing, 1);
        visitors.submit(closing::close).get(60, SECONDS);
        assertThatThrownBy(() -> visit.get(60, SECONDS)).hasCauseInstanceOf(IOException.class);
    }

    @RestController
    static class Slow {
        final CompletableFuture<Boolean> entered = new CompletableFuture<>();
        final CompletableFuture<Boolean> mayFinish = new CompletableFuture<>();

        @GetMapping("/slow")
        String slow() {
            entered.complete(true);
            mayFinish.join();
            return "finished";
        }

        /** To block an event loop would also stall the other connections on it. */
        @GetMapping("/later")
        CompletableFuture<String> later() {
            entered.complete(true);
            return mayFinish.thenApply(done -> "finished");
        }
    }

    @Test
    void gracefulShutdownLetsARequestInFlightFinish() throws Exception {
        ServerApp closing = server.app(Slow.class).run("server.shutdown=graceful");
        closing.certificates.serve("known.test");
        Slow slow = closing.context.getBean(Slow.class);
        int port = closing.https();
        Future<String> body =
                visitors.submit(() -> CLIENT.get(port, "known.test", "/later").body());
        slow.entered.get(60, SECONDS);

        Future<?> closed = visitors.submit(closing::close);
        await().atMost(TIMEOUT)
                .untilAsserted(() -> assertThatThrownBy(() -> CLIENT.get(port, "known.test", "/"))
                        .isInstanceOf(IOException.class));
        slow.mayFinish.complete(true);

        assertThat(body.get(60, SECONDS)).isEqualTo("finished");
        closed.get(60, SECONDS);
    }

    private Future<X509Certificate> visit(ServerApp target, TlsClient client, String name) {
        int port = target.https();
        return visitors.submit(() -> {
            try (TlsClient.Connection connection = client.connect(port, name)) {
                assertThat(connection.get("/first").body()).isEqualTo("https /first");
                return connection.certificate();
            }
        });
    }

    private static void awaitParked(ServerApp target, int count) {
        await().atMost(TIMEOUT).until(target::parked, parked -> parked == count);
    }
}
