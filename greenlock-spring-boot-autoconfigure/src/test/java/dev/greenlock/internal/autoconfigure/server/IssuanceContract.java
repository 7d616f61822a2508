package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.internal.tls.ParkedHandshakes;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The whole product on this server, with Pebble as its CA. */
abstract class IssuanceContract extends ServerContractPart {

    private static final int CROWD = 300;

    private Pebble pebble;
    private TlsClient client;

    IssuanceContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeAll
    void startPebble() {
        pebble = Pebble.builder().start();
        client = TlsClient.trusting(pebble.root());
    }

    @AfterAll
    void stopPebble() {
        if (pebble != null) {
            pebble.close();
        }
    }

    @Test
    void aCrowdOfFirstVisitorsCausesOneOrderAndAStrangerNone(@TempDir Path store) throws Exception {
        long ordersBefore = pebble.orders();
        List<String> approverThreads = new CopyOnWriteArrayList<>();
        CompletableFuture<Void> allParked = new CompletableFuture<>();
        ExecutorService visitors = Executors.newCachedThreadPool();
        try (TestApp app = TestApp.builder(store)
                .ca(pebble)
                .properties(server.fewestThreads().toArray(String[]::new))
                .properties(
                        "greenlock.on-demand.approver-timeout=90s",
                        "greenlock.on-demand.wait=90s",
                        "greenlock.tls.handshake-timeout=90s")
                .approver(request -> {
                    approverThreads.add(Thread.currentThread().getName());
                    if (!request.serverName().equals("shop.test")) {
                        return Approval.deny();
                    }
                    allParked.join();
                    return Approval.allow();
                })
                .start()) {
            List<Future<X509Certificate>> seen = IntStream.range(0, CROWD)
                    .mapToObj(i -> visitors.submit(() -> visit(app)))
                    .toList();
            soon().until(() -> app.context().getBean(ParkedHandshakes.class).parked() == CROWD);
            assertThatThrownBy(() -> client.get(app.httpsPort(), "stranger.test", "/"))
                    .hasMessageContaining("unrecognized_name");
            allParked.complete(null);

            X509Certificate issued = app.awaitEvent(Issued.class, "shop.test")
                    .certificate()
                    .chain()
                    .get(0);
            for (Future<X509Certificate> each : seen) {
                assertThat(each.get()).isEqualTo(issued);
            }
            assertThat(pebble.orders() - ordersBefore).isEqualTo(1);
            assertThat(approverThreads).hasSize(2).allMatch(thread -> thread.startsWith("greenlock-approve"));
        } finally {
            allParked.complete(null);
            visitors.shutdownNow();
        }
    }

    private X509Certificate visit(TestApp app) throws IOException {
        try (TlsClient.Connection connection = client.connect(app.httpsPort(), "shop.test")) {
            assertThat(connection.get("/").body()).isEqualTo("hello");
            return connection.certificate();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"http-01", "tls-alpn-01"})
    void eachChallengePassesSecurityFiltersAndBasePaths(String challenge, @TempDir Path store) throws IOException {
        try (TestApp app = TestApp.builder(store)
                .ca(pebble)
                .domains("a.test")
                .with(TestApp.Feature.SECURITY)
                .configuration(server.denyAll())
                .properties(server.basePaths().toArray(String[]::new))
                .properties("greenlock.challenges=" + challenge)
                .start()) {
            app.awaitEvent(Issued.class, "a.test");

            assertThat(client.get(app.httpsPort(), "a.test", "/app/mvc/").status())
                    .isEqualTo(403);
            assertThat(HttpReply.get(app.httpPort(), "a.test", "/app/mvc/").header("Location"))
                    .isEqualTo("https://a.test/app/mvc/");
        }
    }
}
