package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.greenlock.testing.Hellos;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("handshake")
abstract class HandshakeTimeoutContract extends ServerContractPart {

    private static final Duration TIMEOUT = Duration.ofSeconds(60);
    private static final byte[] HELLO =
            Hellos.records(Hellos.message("known.test", Hellos.padding(10_000)), () -> 16_384);

    private ServerApp app;

    HandshakeTimeoutContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeAll
    void start() throws IOException {
        // Warms the JVM up, so that an honest handshake is far inside the short limit.
        try (ServerApp warm = server.start()) {
            warm.certificates.serve("known.test");
            CLIENT.get(warm.https(), "known.test", "/");
        }
        app = server.app()
                .with(server.longIdleTimeout())
                .run("greenlock.tls.handshake-timeout=3s", "greenlock.on-demand.wait=5m");
        app.certificates.serve("known.test");
    }

    @AfterAll
    void stop() {
        app.close();
    }

    /** One test, so that all share one wait: those that must live connect first, and outlast those that must not. */
    @Test
    void theDeadlineClosesStalledAndTricklingClientsButNotParkedOrEstablishedOnes() throws Exception {
        app.certificates.order("slow.test");
        app.certificates.alpnAnswers.put("stuck.test", new CompletableFuture<>());
        ExecutorService visitor = Executors.newSingleThreadExecutor();
        Future<HttpReply> parked = visitor.submit(() -> CLIENT.get(app.https(), "slow.test", "/parked"));
        await().atMost(TIMEOUT).until(() -> app.parked() == 1);
        try (TlsClient.Connection established = CLIENT.connect(app.https(), "known.test");
                Socket silent = send(new byte[0]);
                Socket truncated = send(Arrays.copyOf(HELLO, 100));
                Socket helloOnly = send(HELLO);
                Socket challenge =
                        send(Hellos.records(Hellos.message("stuck.test", List.of("acme-tls/1")), () -> 16_384));
                Socket trickling = send(new byte[0])) {
            assertThat(established.get("/before").status()).isEqualTo(200);
            int[] sent = {0};
            await().atMost(TIMEOUT)
                    .pollInterval(Duration.ofMillis(50))
                    .until(() ->
                            catchThrowable(() -> trickling.getOutputStream().write(HELLO[sent[0]++]))
                                    instanceof SocketException);
            assertThat(silent.getInputStream().readAllBytes()).isEmpty();
            assertThat(truncated.getInputStream().readAllBytes()).isEmpty();
            assertThat(challenge.getInputStream().readAllBytes()).isEmpty();
            assertThat(helloOnly.getInputStream().readAllBytes()).startsWith(22, 3, 3);

            assertThat(established.get("/after").body()).isEqualTo("https /after");
            app.certificates.serve("slow.test");
            assertThat(parked.get(60, SECONDS).body()).isEqualTo("https /parked");
        } finally {
            visitor.shutdownNow();
        }
    }

    private Socket send(byte[] bytes) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), app.https());
        socket.setSoTimeout(60_000);
        socket.getOutputStream().write(bytes);
        return socket;
    }
}
