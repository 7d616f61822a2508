package dev.greenlock.internal.acme;

import static dev.greenlock.internal.acme.OrderFixtures.AGENT;
import static dev.greenlock.internal.acme.OrderFixtures.LONG;
import static dev.greenlock.internal.acme.OrderFixtures.PROPERTY;
import static dev.greenlock.internal.acme.OrderFixtures.failure;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.testing.FreePorts;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Authenticator;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class HttpTransportIT {

    private final ExecutorService threads = Executors.newCachedThreadPool();
    private ScriptedCa ca;

    @BeforeEach
    void start() throws Exception {
        ca = new ScriptedCa("127.0.0.1");
    }

    @AfterEach
    void stop() {
        ca.close();
        threads.shutdownNow();
    }

    @Test
    void caOutsideTheJvmsTrustIsSentNothing() {
        assertUntrusted(ca, OrderFixtures.settings(ca.url("/dir")));
    }

    @Test
    void caWithAnotherRootOrAnotherAddressIsSentNothing() throws Exception {
        try (ScriptedCa other = new ScriptedCa("127.0.0.9")) {
            assertUntrusted(ca, OrderFixtures.settings(ca.url("/dir"), other.certificate));
            assertUntrusted(other, OrderFixtures.settings(other.url("/dir"), other.certificate));
        }
    }

    @Test
    void closedPortIsReportedAsSuch() {
        URI nowhere = URI.create("https://127.0.0.1:" + FreePorts.next() + "/dir");
        try (AcmeClient client = new AcmeClient(OrderFixtures.settings(nowhere), AGENT, LONG, Clock.systemUTC())) {
            assertThat(failure(Kind.UNAVAILABLE, client::directory))
                    .hasMessageContaining("no connection could be made to " + nowhere.getAuthority());
        }
    }

    @Test
    void jvmsProxyIsUsedExceptForItsNonProxyHosts() throws IOException {
        Properties original = (Properties) System.getProperties().clone();
        List<String> tunnels = new CopyOnWriteArrayList<>();
        try (ServerSocket proxy = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            Future<?> unused = threads.submit(() -> tunnelToCa(proxy, tunnels));
            System.setProperty("https.proxyHost", "127.0.0.1");
            System.setProperty("https.proxyPort", String.valueOf(proxy.getLocalPort()));

            System.setProperty("http.nonProxyHosts", "127.0.0.1");
            readDirectory();
            assertThat(tunnels).isEmpty();

            System.setProperty("http.nonProxyHosts", "");
            readDirectory();
            assertThat(tunnels).containsExactly("CONNECT " + ca.url("").getAuthority() + " HTTP/1.1");
            assertThat(ca.requests).containsExactly("/dir", "/dir");
        } finally {
            System.setProperties(original);
        }
    }

    @Test
    void applicationsAuthenticatorDoesNotHideA401() {
        ca.on("/account", ca.json(401, "{'type': 'urn:ietf:params:acme:error:externalAccountRequired'}"));
        Authenticator original = Authenticator.getDefault();
        Authenticator.setDefault(new Authenticator() {});
        try (AcmeClient client = ca.client(LONG)) {
            assertThat(failure(Kind.REJECTED, () -> client.register(OrderFixtures.keys(), null)))
                    .hasMessageContaining(PROPERTY + ".eab.key-id");
        } finally {
            Authenticator.setDefault(original);
        }
    }

    @Test
    void closeEndsARequestUnderWayAndEveryThread() throws Exception {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        ca.on("/dir", neverAnswered -> {});
        AcmeClient client = ca.client(Duration.ofHours(1));
        Future<AcmeException> call = threads.submit(() -> failure(Kind.UNAVAILABLE, client::directory));
        await().atMost(LONG).until(() -> !ca.requests.isEmpty());
        List<Thread> started = Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> !before.contains(thread) && thread.getName().matches("(HttpClient|greenlock-acme).*"))
                .toList();
        assertThat(started).anyMatch(thread -> thread.getName().endsWith("SelectorManager"));

        client.close();

        assertThat(call.get()).hasMessageContaining("shutting down");
        await().atMost(LONG).until(() -> started.stream().noneMatch(Thread::isAlive));
        assertThat(failure(Kind.UNAVAILABLE, client::directory)).hasMessageContaining("shutting down");
    }

    private void readDirectory() {
        try (AcmeClient client = ca.client(LONG)) {
            assertThat(client.directory().hasRenewalInfo()).isFalse();
        }
    }

    private long tunnelToCa(ServerSocket proxy, List<String> tunnels) throws IOException {
        try (Socket client = proxy.accept();
                Socket server =
                        new Socket(InetAddress.getLoopbackAddress(), ca.url("").getPort())) {
            BufferedReader head = new BufferedReader(new InputStreamReader(client.getInputStream(), US_ASCII));
            tunnels.add(head.lines().takeWhile(line -> !line.isEmpty()).toList().get(0));
            client.getOutputStream().write("HTTP/1.1 200 OK\r\n\r\n".getBytes(US_ASCII));
            Future<?> unused = threads.submit(() -> server.getInputStream().transferTo(client.getOutputStream()));
            return client.getInputStream().transferTo(server.getOutputStream());
        }
    }

    private static void assertUntrusted(ScriptedCa server, CaSettings settings) {
        try (AcmeClient client = new AcmeClient(settings, AGENT, LONG, Clock.systemUTC())) {
            assertThat(failure(Kind.UNAVAILABLE, () -> client.register(OrderFixtures.keys(), null)))
                    .hasMessageContainingAll("is not trusted", PROPERTY + ".trust-certificate");
        }
        assertThat(server.requests).isEmpty();
    }
}
