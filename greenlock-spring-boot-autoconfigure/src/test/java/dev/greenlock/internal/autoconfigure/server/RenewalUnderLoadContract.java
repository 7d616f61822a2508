package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.internal.support.HttpClients;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real time, 20-second certificates and the default check interval. */
abstract class RenewalUnderLoadContract extends ServerContractPart {

    private static final String CIPHER = "TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256";

    RenewalUnderLoadContract(ServerUnderTest server) {
        super(server);
    }

    @Test
    void threeRenewalsFailNoHandshakeAndBreakNoConnection(@TempDir Path folder) throws Exception {
        TestCertificates clients = new TestCertificates();
        Path clientRoot = Files.writeString(folder.resolve("clients.pem"), clients.rootPem());
        ExecutorService load = Executors.newCachedThreadPool();
        try (Pebble pebble = Pebble.builder().lifetime(Duration.ofSeconds(20)).start();
                TestApp app = TestApp.builder(folder.resolve("store"))
                        .ca(pebble)
                        .domains("localhost, a.test")
                        .with(TestApp.Feature.WEBSOCKET)
                        .configuration(server.longLived())
                        .properties(
                                "server.http2.enabled=true",
                                "server.shutdown=immediate",
                                "server.ssl.enabled-protocols=TLSv1.2",
                                "server.ssl.ciphers=" + CIPHER,
                                "server.ssl.client-auth=need",
                                "server.ssl.trust-certificate=" + clientRoot)
                        .start()) {
            TlsClient anonymous = TlsClient.trusting(pebble.root());
            TlsClient client = anonymous.clientCertificate(clients.issue("client.test"));
            app.awaitEvent(Issued.class, "localhost");
            assertSslSettingsApply(app, client, anonymous);

            HttpClient http =
                    HttpClient.newBuilder().sslContext(client.context()).build();
            BlockingQueue<String> echoes = new LinkedBlockingQueue<>();
            WebSocket socket = join(http.newWebSocketBuilder()
                    .buildAsync(URI.create("wss://localhost:" + app.httpsPort() + "/echo"), collecting(echoes)));
            ServerUnderTest.LongLived source = app.context().getBean(server.longLived());
            source.send("a");
            HttpResponse<InputStream> stream = http.send(
                    HttpRequest.newBuilder(URI.create("https://localhost:" + app.httpsPort() + "/stream"))
                            .build(),
                    HttpResponse.BodyHandlers.ofInputStream());
            assertThat(stream.version()).isEqualTo(HttpClient.Version.HTTP_2);
            assertThat(stream.body().read()).isEqualTo('a');

            AtomicBoolean running = new AtomicBoolean(true);
            Set<X509Certificate> seen = ConcurrentHashMap.newKeySet();
            Callable<Integer> visitor = () -> {
                int handshakes = 0;
                for (; running.get(); handshakes++) {
                    try (TlsClient.Connection connection = client.connect(app.httpsPort(), "a.test")) {
                        seen.add(connection.certificate());
                        assertThat(connection.get("/").body()).isEqualTo("hello");
                    }
                }
                return handshakes;
            };
            Future<Integer> first = load.submit(visitor);
            Future<Integer> second = load.submit(visitor);
            // After each, since Jetty closes what has been idle for 30 seconds.
            for (int renewals = 1; renewals <= 3; renewals++) {
                app.awaitEvents(Renewed.class, "localhost", renewals);
                join(socket.sendText("still here", true));
                assertThat(echoes.poll(60, TimeUnit.SECONDS)).isEqualTo("still here");
                source.send("b");
                assertThat(stream.body().read()).isEqualTo('b');
            }
            List<X509Certificate> renewed = app.awaitEvents(Renewed.class, "localhost", 3).stream()
                    .map(event -> event.certificate().chain().get(0))
                    .toList();
            soon().until(() -> seen.containsAll(renewed) || first.isDone() || second.isDone());
            running.set(false);

            assertThat(first.get() + second.get()).isGreaterThan(20);
            assertThat(seen).containsAll(renewed);
            assertThat(seen.stream().map(X509Certificate::getPublicKey)).doesNotHaveDuplicates();
            assertThat(app.events(Failed.class)).isEmpty();
            join(socket.sendText("still here", true));
            assertThat(echoes.poll(60, TimeUnit.SECONDS)).isEqualTo("still here");
            source.send("b");
            assertThat(stream.body().read()).isEqualTo('b');
            assertSslSettingsApply(app, client, anonymous);
            HttpClients.close(http);
        } finally {
            load.shutdownNow();
        }
    }

    private static void assertSslSettingsApply(TestApp app, TlsClient client, TlsClient anonymous) throws IOException {
        try (TlsClient.Connection connection = client.connect(app.httpsPort(), "a.test")) {
            assertThat(connection.protocol()).isEqualTo("TLSv1.2");
            assertThat(connection.socket().getSession().getCipherSuite()).isEqualTo(CIPHER);
        }
        for (TlsClient refused : List.of(
                anonymous, client.protocols("TLSv1.3"), client.ciphers("TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384"))) {
            assertThatThrownBy(() -> refused.get(app.httpsPort(), "a.test", "/"))
                    .isInstanceOf(IOException.class);
        }
    }

    private static WebSocket.Listener collecting(BlockingQueue<String> messages) {
        return new WebSocket.Listener() {
            @Override
            public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
                messages.add(text.toString());
                socket.request(1);
                return null;
            }
        };
    }
}
