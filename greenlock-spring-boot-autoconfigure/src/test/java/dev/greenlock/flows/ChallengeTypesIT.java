package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.RenewalResult.Outcome;
import dev.greenlock.spi.HttpChallengePublisher;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ChallengeTypesIT extends PebbleFlow {

    @ParameterizedTest
    @CsvSource({"true,need", "false,need", "true,none"})
    void tlsAlpnWorksWithPort80Closed(boolean http2, String clientAuth) throws IOException {
        TestCertificates clients = new TestCertificates();
        builder.domains("a.test")
                .properties(
                        "greenlock.http.port=-1",
                        "server.http2.enabled=" + http2,
                        "server.ssl.client-auth=" + clientAuth,
                        "server.ssl.trust-certificate="
                                + Files.writeString(store.resolve("clients.pem"), clients.rootPem()));
        try (TestApp app = builder.start()) {
            assertThat(client.clientCertificate(clients.issue("me.test"))
                            .get(app.httpsPort(), "a.test", "/")
                            .body())
                    .isEqualTo("hello");
            assertThat(orders()).isEqualTo(1);
        }
    }

    @Test
    void whenOneTypeFailsTheNextIsTriedAndIsRememberedAcrossARestart() {
        builder.domains("a.test").properties("greenlock.http.port=" + FreePorts.next());
        try (TestApp app = builder.start()) {
            app.awaitEvent(Issued.class, "a.test");
            assertThat(orders()).isEqualTo(2);
            // The event comes before what worked is written down.
            soon().until(() ->
                    new WatchedStore(store).keys().stream().anyMatch(key -> key.endsWith("attempts/a.test")));
        }
        try (TestApp app = builder.start()) {
            assertThat(join(app.greenlock().renew(RenewalQuery.all().forced())))
                    .extracting(RenewalResult::outcome)
                    .containsExactly(Outcome.RENEWED);
            assertThat(orders()).isEqualTo(3);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"http-01", "tls-alpn-01"})
    void anIpAddressIsCertifiedAndServedWithoutSni(String challenge) throws IOException {
        builder.domains("a.test")
                .properties("greenlock.sites[0].domains=127.0.0.1", "greenlock.challenges=" + challenge);
        try (TestApp app = builder.start()) {
            assertThat(served(app, "127.0.0.1").names()).containsExactly("127.0.0.1");
        }
    }

    @Test
    void aWebrootLetsAnotherServerAnswerAndIsLeftClean(@TempDir Path webroot) throws IOException {
        HttpServer other = otherServer(path -> {
            try {
                return Files.readString(webroot.resolve(path.substring(1)));
            } catch (IOException e) {
                return "missing";
            }
        });
        try (TestApp app = behindAnotherServer()
                .properties("greenlock.http.webroot=" + webroot)
                .start()) {
            assertThat(served(app, "a.test").names()).containsExactly("a.test");
            assertThat(webroot.resolve(".well-known/acme-challenge")).isEmptyDirectory();
        } finally {
            other.stop(0);
        }
    }

    @Test
    void aPublisherBeanLetsAnotherServerAnswer() throws IOException {
        Map<String, String> answers = new ConcurrentHashMap<>();
        HttpServer other =
                otherServer(path -> answers.getOrDefault(path.substring(path.lastIndexOf('/') + 1), "missing"));
        HttpChallengePublisher publisher = new HttpChallengePublisher() {
            @Override
            public void publish(String name, String token, String keyAuthorization) {
                answers.put(token, keyAuthorization);
            }

            @Override
            public void withdraw(String name, String token) {
                answers.remove(token);
            }
        };
        try (TestApp app = behindAnotherServer()
                .bean("publisher", HttpChallengePublisher.class, publisher)
                .start()) {
            assertThat(served(app, "a.test").names()).containsExactly("a.test");
            assertThat(answers).isEmpty();
        } finally {
            other.stop(0);
        }
    }

    private TestApp.Builder behindAnotherServer() {
        return builder.domains("a.test").properties("greenlock.http.port=-1", "greenlock.challenges=http-01");
    }

    private static HttpServer otherServer(UnaryOperator<String> content) throws IOException {
        HttpServer server =
                HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), pebble.httpPort()), 0);
        server.createContext("/", exchange -> {
            byte[] body = content.apply(exchange.getRequestURI().getPath()).getBytes(UTF_8);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        server.start();
        return server;
    }
}
