package dev.greenlock.gateway;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged gateway in a JVM of its own, with Pebble as its CA. */
class GatewayIT {

    private static final Path SAMPLE = Path.of(System.getProperty("sample", "."));
    private static final String KNOWN = "known.customer.example";

    private static Pebble pebble;
    private static BackEnd backEnd;
    private static ServerProcess gateway;
    private static TlsClient client;

    @BeforeAll
    static void start(@TempDir Path folder) {
        pebble = Pebble.builder().start();
        client = TlsClient.trusting(pebble.root());
        backEnd = new BackEnd();
        backEnd.domains.put(KNOWN, 200);
        gateway = ServerProcess.start(
                folder.resolve("gateway.log"),
                // On Kubernetes, Boot would believe forwarded headers unless told otherwise.
                Map.of("KUBERNETES_SERVICE_HOST", "127.0.0.1", "KUBERNETES_SERVICE_PORT", "1"),
                List.of(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-jar",
                        "target/sample-gateway.jar",
                        "--backend=" + backEnd.url(),
                        "--server.address=127.0.0.1",
                        "--server.port=" + pebble.tlsPort(),
                        "--greenlock.http.port=" + pebble.httpPort(),
                        "--greenlock.store.directory=" + folder.resolve("store"),
                        "--greenlock.acme.server=" + pebble.directory(),
                        "--greenlock.acme.trust-certificate=" + pebble.trustFile(),
                        "--greenlock.dns.resolvers=" + pebble.dnsAddress(),
                        "--greenlock.preflight.enabled=false",
                        "--greenlock.on-demand.wait=90s",
                        "--greenlock.on-demand.approver-timeout=90s",
                        "--greenlock.tls.handshake-timeout=90s",
                        "--greenlock.proxy-protocol.trusted=127.0.0.1"));
        gateway.awaitPort(pebble.httpPort());
    }

    @AfterAll
    static void stop() throws Exception {
        for (AutoCloseable part : Arrays.asList(gateway, backEnd, pebble)) {
            if (part != null) {
                part.close();
            }
        }
    }

    @Test
    void eachCustomersFirstVisitGetsItsCertificateAndTheBackEndsPage() throws IOException {
        for (String name : List.of("shop.customer.example", "blog.customer.example")) {
            backEnd.domains.put(name, 200);
            long orders = pebble.orders();

            assertThat(page(name)).contains("host: " + name, "x-forwarded-proto: https");
            assertThat(pebble.orders()).isEqualTo(orders + 1);
        }
        awaitLogAsInGuide("obtained the certificate");
    }

    @Test
    void aNameThatTheBackEndDoesNotKnowGetsAnAlertAndNoOrder() throws IOException {
        long orders = pebble.orders();

        assertThatThrownBy(() -> page("other.customer.example")).hasMessageContaining("unrecognized_name");

        assertThat(pebble.orders()).isEqualTo(orders);
        awaitLogAsInGuide("denied it");
    }

    @ParameterizedTest
    @ValueSource(ints = {302, 401, 503})
    void anyOtherAnswerOfTheBackEndIsNoDecision(int status) throws IOException {
        String name = status == 503 ? "new.customer.example" : "status" + status + ".customer.example";
        backEnd.domains.put(name, status);
        long orders = pebble.orders();

        assertThatThrownBy(() -> page(name)).hasMessageContaining("unrecognized_name");

        assertThat(pebble.orders()).isEqualTo(orders);
        soon().untilAsserted(
                        () -> assertThat(gateway.output()).containsPattern(name + ": nothing was ordered.*" + status));
        if (status == 503) {
            awaitLogAsInGuide("failed with");
        }
    }

    @Test
    void theBackEndGetsTheVisitorsAddressAndNotWhatTheVisitorClaims() throws IOException {
        List<String> headers = page(
                KNOWN,
                "X-Forwarded-For: 192.0.2.66",
                "X-Forwarded-Proto: gopher",
                "X-Forwarded-Host: forged.test",
                "Forwarded: for=192.0.2.66;host=forged.test");

        assertThat(headers.stream().filter(header -> header.contains("forwarded")))
                .containsExactlyInAnyOrder("x-forwarded-for: 127.0.0.1", "x-forwarded-proto: https");
    }

    @Test
    void behindALoadBalancerTheBackEndGetsTheAddressFromTheProxyHeader() throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), pebble.tlsPort());
        socket.getOutputStream().write("PROXY TCP4 203.0.113.7 192.0.2.1 50000 443\r\n".getBytes(US_ASCII));

        try (TlsClient.Connection connection = client.connect(socket, KNOWN)) {
            assertThat(connection.get("/").body()).containsIgnoringCase("x-forwarded-for: 203.0.113.7");
        }
    }

    @Test
    void plainHttpIsRedirectedAndNotRouted() throws IOException {
        assertThat(HttpReply.get(pebble.httpPort(), KNOWN, "/").header("Location"))
                .isEqualTo("https://" + KNOWN + "/");
    }

    @Test
    void http2AndWebSocketsPassThrough() throws Exception {
        backEnd.domains.put("localhost", 200);
        HttpClient http = HttpClient.newBuilder().sslContext(client.context()).build();
        String authority = "://localhost:" + pebble.tlsPort();
        CompletableFuture<String> echo = new CompletableFuture<>();

        HttpResponse<String> page = http.send(
                HttpRequest.newBuilder(URI.create("https" + authority + "/")).build(),
                HttpResponse.BodyHandlers.ofString());
        WebSocket socket = join(http.newWebSocketBuilder()
                .buildAsync(URI.create("wss" + authority + "/echo"), new WebSocket.Listener() {
                    @Override
                    public CompletionStage<?> onText(WebSocket from, CharSequence text, boolean last) {
                        echo.complete(text.toString());
                        return null;
                    }
                }));
        join(socket.sendText("hello", true));

        assertThat(page.version()).isEqualTo(HttpClient.Version.HTTP_2);
        assertThat(page.body()).containsIgnoringCase("host: localhost");
        assertThat(join(echo)).isEqualTo("hello");
    }

    @Test
    void theGuideShowsThisSample() throws IOException {
        assertThat(guideBlocks("yaml"))
                .containsExactly(Files.readString(SAMPLE.resolve("src/main/resources/application.yaml")));
        assertThat(Files.readString(SAMPLE.resolve("src/main/java/dev/greenlock/gateway/GatewayApplication.java")))
                .contains(guideBlocks("java").stream()
                        .map(block -> block.indent(4).replace("\n    \n", "\n\n"))
                        .toList());
    }

    /** The headers that reached the back end, in lower case. */
    private static List<String> page(String name, String... headers) throws IOException {
        HttpReply reply = client.get(pebble.tlsPort(), name, "/", headers);
        assertThat(reply.status()).as(gateway::output).isEqualTo(200);
        return reply.body().toLowerCase(Locale.ROOT).lines().toList();
    }

    /** Waits for the guide's one log line with these words. An ellipsis in it stands for anything. */
    private static void awaitLogAsInGuide(String words) throws IOException {
        List<String> lines = guideBlocks("text").stream()
                .filter(block -> block.contains(words))
                .toList();
        assertThat(lines).hasSize(1);
        String pattern = Arrays.stream(lines.get(0)
                        .strip()
                        .replaceAll("\n +", " ")
                        .replaceFirst(" ", " … : ")
                        .split("…"))
                .map(Pattern::quote)
                .collect(Collectors.joining(".*"));
        soon().untilAsserted(() -> assertThat(gateway.output()).containsPattern(pattern));
    }

    private static List<String> guideBlocks(String language) throws IOException {
        return Pattern.compile("(?s)```" + language + "\n(.*?)```")
                .matcher(Files.readString(SAMPLE.resolve("../docs/guides/gateway.md")))
                .results()
                .map(match -> match.group(1))
                .toList();
    }
}
