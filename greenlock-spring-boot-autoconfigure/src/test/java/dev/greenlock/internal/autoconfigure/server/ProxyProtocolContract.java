package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static dev.greenlock.testing.Eventually.PATIENCE;
import static dev.greenlock.testing.ProxyHeaderBytes.join;
import static dev.greenlock.testing.ProxyHeaderBytes.v1;
import static dev.greenlock.testing.ProxyHeaderBytes.v2;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.greenlock.Approval;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.HaProxy;
import dev.greenlock.testing.Hellos;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** The PROXY protocol on both ports. The addresses in the headers are only ever read, never connected to. */
@ExtendWith(OutputCaptureExtension.class)
abstract class ProxyProtocolContract extends ServerContractPart {

    private static final String PROPERTY = "greenlock.proxy-protocol.trusted";
    private static final String TRUSTED = PROPERTY + "=10.0.0.0/8, 127.0.0.1";
    private static final String NO_REDIRECT = "greenlock.http.redirect=false";
    private static final InetSocketAddress SOURCE = new InetSocketAddress("203.0.113.7", 4711);
    private static final InetSocketAddress DESTINATION = new InetSocketAddress("198.51.100.1", 443);
    private static final InetSocketAddress SOURCE_6 = new InetSocketAddress("2001:db8::7", 65_535);
    private static final InetSocketAddress DESTINATION_6 = new InetSocketAddress("2001:db8::1", 443);
    private static final String REMOTE = "203.0.113.7:4711";
    private static final String REQUEST = HttpReply.request("GET", "a.test", "/remote");
    private static final byte[] HELLO = Hellos.records(Hellos.message("a.test", List.of()), () -> 16_384);
    private static final List<byte[]> BOTH_VERSIONS = List.of(v1(SOURCE, DESTINATION), v2(SOURCE, DESTINATION));

    private ServerApp app;

    ProxyProtocolContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeAll
    void start() {
        app = start(TRUSTED, "server.http2.enabled=true", "greenlock.on-demand.wait=5m");
    }

    @AfterAll
    void stop() {
        app.close();
    }

    @Test
    void aTrustedHeaderGivesTheRemoteAddressOfEveryRequest() throws IOException {
        for (byte[] header : BOTH_VERSIONS) {
            assertRemote(header, REMOTE);
        }
        assertRemote(v1(SOURCE_6, DESTINATION_6), "2001:db8:0:0:0:0:0:7:65535");
        assertRemote(v2(SOURCE_6, DESTINATION_6), "2001:db8:0:0:0:0:0:7:65535");
    }

    @Test
    void unknownTlvsAreSkippedUpToTheLimit() throws IOException {
        byte[] longest = v2(SOURCE, DESTINATION, new byte[5], new byte[4057]);
        assertThat(longest).hasSize(4096);
        assertRemote(longest, REMOTE);
    }

    /** Each comes after a header, since servers reuse what they kept of the last connection. */
    @Test
    void healthChecksAreServedWithThePeersOwnAddress() throws IOException {
        for (byte[] header : List.of(new byte[0], v2("20 00 0000"), bytes("PROXY UNKNOWN\r\n"))) {
            assertRemote(v2(SOURCE, DESTINATION), REMOTE);
            try (Socket plain = send(app.http(), header);
                    TlsClient.Connection secure = CLIENT.connect(send(app.https(), header), "a.test")) {
                assertThat(HttpReply.exchange(plain, REQUEST).body()).isEqualTo("127.0.0.1:" + plain.getLocalPort());
                assertThat(secure.get("/remote").body())
                        .isEqualTo("127.0.0.1:" + secure.socket().getLocalPort());
            }
        }
    }

    @Test
    void aHeaderMayArriveByteByByte() throws IOException {
        for (byte[] header : BOTH_VERSIONS) {
            try (Socket plain = trickle(app.http(), header);
                    TlsClient.Connection secure = CLIENT.connect(trickle(app.https(), header), "a.test")) {
                assertThat(HttpReply.exchange(plain, REQUEST).body()).isEqualTo(REMOTE);
                assertThat(secure.get("/remote").body()).isEqualTo(REMOTE);
            }
        }
    }

    @Test
    void whatArrivesInOnePacketWithTheHeaderIsKept() throws IOException {
        String body = "0123456789".repeat(4000);
        String post = HttpReply.request("POST", "a.test", "/mirror", "Content-Length: " + body.length()) + body;
        for (byte[] header : BOTH_VERSIONS) {
            try (Socket plain = send(app.http(), join(header, bytes(post)));
                    Socket secure = send(app.https(), join(header, HELLO))) {
                assertThat(HttpReply.exchange(plain, "").body()).isEqualTo(body);
                assertThat(secure.getInputStream().readNBytes(3)).containsExactly(22, 3, 3);
            }
        }
    }

    @Test
    void aRequestThatBeginsLikeAHeaderIsServed() throws IOException {
        try (Socket plain = trickle(app.http(), bytes("P"))) {
            String rest = HttpReply.request("UT", "a.test", "/put", "Content-Length: 0");
            assertThat(HttpReply.exchange(plain, rest).body()).isEqualTo("http /put");
        }
    }

    /** A client behind the load balancer could send one of its own. */
    @Test
    void aSecondHeaderIsNotRead() throws IOException {
        byte[] two = join(v2(SOURCE, DESTINATION), v1(SOURCE_6, DESTINATION_6));
        try (Socket plain = send(app.http(), join(two, bytes(REQUEST)))) {
            assertThat(HttpReply.exchange(plain, "").status()).isIn(400, 505);
        }
        assertThatIOException().isThrownBy(() -> CLIENT.connect(send(app.https(), two), "a.test"));
    }

    @Test
    void aParkedHandshakeKeepsItsAddress() throws Exception {
        app.certificates.order("new.test");
        ExecutorService visitor = Executors.newSingleThreadExecutor();
        try {
            Future<String> remote = visitor.submit(() -> {
                try (var secure = CLIENT.connect(send(app.https(), v2(SOURCE, DESTINATION)), "new.test")) {
                    return secure.get("/remote").body();
                }
            });
            await().atMost(PATIENCE).until(() -> app.parked() == 1);
            app.certificates.serve("new.test");
            assertThat(remote).succeedsWithin(PATIENCE).isEqualTo(REMOTE);
        } finally {
            visitor.shutdownNow();
        }
    }

    @Test
    void withoutSniTheHeadersDestinationChoosesTheCertificate() throws IOException {
        app.certificates.defaultName = "a.test";
        CLIENT.sni(null)
                .connect(send(app.https(), v2(SOURCE, DESTINATION)), "a.test")
                .close();
        assertThat(app.certificates.lastLocalAddress).isEqualTo("198.51.100.1");
    }

    @Test
    void http2SeesTheClientThroughHaProxy(@TempDir Path folder) throws Exception {
        app.certificates.serve("localhost");
        int front = FreePorts.next();
        try (var balancer = new HaProxy(folder, "send-proxy-v2", Map.of(front, app.https()))) {
            HttpResponse<String> response = HttpClient.newBuilder()
                    .sslContext(CLIENT.context())
                    .build()
                    .send(
                            HttpRequest.newBuilder(URI.create("https://localhost:" + front + "/remote"))
                                    .timeout(PATIENCE)
                                    .build(),
                            HttpResponse.BodyHandlers.ofString());
            assertThat(response.version()).isEqualTo(HttpClient.Version.HTTP_2);
            assertThat(response.body()).isEqualTo(HaProxy.CLIENT);
        }
    }

    @Test
    void aMalformedOrOversizedHeaderClosesTheConnection(CapturedOutput output) throws IOException {
        int before = output.length();
        assertRefused(app, bytes("PROXY TCP4 203.0.113.7 nonsense 1 2\r\n"));
        assertRefused(app, v2(SOURCE, DESTINATION, new byte[4066]));
        assertThat(lines(output, before, "PROXY")).singleElement().asString().contains("is malformed");
    }

    @Test
    void aHeaderFromAnyOtherPeerIsRefused(CapturedOutput output) throws IOException {
        try (ServerApp other = start(PROPERTY + "=10.0.0.0/8")) {
            assertOnlyHeadersAreRefused(other, output, "127.0.0.1 sent a PROXY protocol header, but is not in");
        }
    }

    @Test
    void withTheSettingOffAHeaderGetsOneLineThatNamesIt(CapturedOutput output) throws IOException {
        try (ServerApp off = start(PROPERTY + "=")) {
            assertOnlyHeadersAreRefused(off, output, "the PROXY protocol is off");
        }
    }

    @Test
    void theMainPortReadsHeadersWithoutTlsToo() throws IOException {
        int port = FreePorts.next();
        try (ServerApp noTls = start(TRUSTED, "server.ssl.enabled=false", "server.port=" + port);
                Socket plain = send(port, v2(SOURCE, DESTINATION))) {
            assertThat(HttpReply.exchange(plain, REQUEST).body()).isEqualTo(REMOTE);
        }
    }

    /** One test, so that all share one wait: the connections that must live come first, and outlast the others. */
    @Test
    void theDeadlineClosesAnUnfinishedHeaderButNoOtherPlainConnection() throws IOException {
        byte[] header = v2(SOURCE, DESTINATION, new byte[4000]);
        byte[] part = Arrays.copyOf(header, 20);
        try (ServerApp brief = server.app()
                        .with(server.longIdleTimeout())
                        .run(TRUSTED, NO_REDIRECT, "greenlock.tls.handshake-timeout=3s");
                Socket finished = send(brief.http(), header);
                Socket silent = send(brief.http(), new byte[0]);
                Socket plain = send(brief.http(), part);
                Socket secure = send(brief.https(), part);
                Socket tricklingPlain = send(brief.http(), part);
                Socket tricklingSecure = send(brief.https(), part)) {
            await().atMost(PATIENCE)
                    .pollInterval(Duration.ofMillis(50))
                    .until(() -> Stream.of(tricklingPlain, tricklingSecure)
                                    .map(socket -> catchThrowable(
                                            () -> socket.getOutputStream().write(0)))
                                    .filter(SocketException.class::isInstance)
                                    .count()
                            == 2);
            assertClosedUnanswered(plain);
            assertClosedUnanswered(secure);
            assertThat(HttpReply.exchange(finished, REQUEST).body()).isEqualTo(REMOTE);
            assertThat(HttpReply.exchange(silent, REQUEST).body()).startsWith("127.0.0.1:");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "send-proxy,    http-01",
        "send-proxy,    tls-alpn-01",
        "send-proxy-v2, http-01",
        "send-proxy-v2, tls-alpn-01"
    })
    void aCertificateIsIssuedBehindHaProxy(String option, String challenge, @TempDir Path folder) throws IOException {
        try (Pebble pebble = Pebble.builder().start();
                TestApp behind = TestApp.builder(folder.resolve("store"))
                        .ca(pebble)
                        .ports(FreePorts.next(), FreePorts.next())
                        .configuration(server.endpoints())
                        .bean(
                                "requestLog",
                                ServerApp.RequestLog.class,
                                new ServerApp.RequestLog(new ConcurrentLinkedQueue<>()))
                        .approver(request -> Approval.allow())
                        .properties(TRUSTED, "greenlock.on-demand.wait=5m", "greenlock.challenges=" + challenge)
                        .start()) {
            Map<Integer, Integer> routes =
                    Map.of(pebble.httpPort(), behind.httpPort(), pebble.tlsPort(), behind.httpsPort());
            try (var balancer = new HaProxy(folder, option + " check", routes)) {
                TlsClient client = TlsClient.trusting(pebble.root());

                assertThat(client.get(pebble.tlsPort(), "shop.example.com", "/remote")
                                .body())
                        .isEqualTo(HaProxy.CLIENT);
                assertThat(pebble.orders()).isEqualTo(1);
                assertThat(HttpReply.get(pebble.httpPort(), "shop.example.com", "/cart")
                                .header("Location"))
                        .startsWith("https://shop.example.com")
                        .endsWith("/cart");
            }
        }
    }

    private ServerApp start(String... properties) {
        ServerApp started = server.app().with(List.of(NO_REDIRECT)).run(properties);
        started.certificates.serve("a.test");
        return started;
    }

    private void assertRemote(byte[] header, String expected) throws IOException {
        try (Socket plain = send(app.http(), header);
                TlsClient.Connection secure = CLIENT.connect(send(app.https(), header), "a.test")) {
            for (int request = 0; request < 2; request++) {
                for (HttpReply reply : List.of(HttpReply.exchange(plain, REQUEST), secure.get("/remote"))) {
                    // Jetty puts an IPv6 address in brackets.
                    assertThat(reply.body().replace("[", "").replace("]", "")).isEqualTo(expected);
                }
            }
        }
    }

    private static void assertOnlyHeadersAreRefused(ServerApp app, CapturedOutput output, String warning)
            throws IOException {
        int before = output.length();
        for (byte[] header : BOTH_VERSIONS) {
            assertRefused(app, header);
        }
        assertThat(lines(output, before, "")).singleElement().asString().contains(warning, PROPERTY);
        assertThat(HttpReply.get(app.http(), "a.test", "/remote").body()).startsWith("127.0.0.1:");
        assertThat(CLIENT.get(app.https(), "a.test", "/remote").body()).startsWith("127.0.0.1:");
    }

    private static void assertRefused(ServerApp app, byte[] header) throws IOException {
        try (Socket plain = send(app.http(), join(header, bytes(REQUEST)));
                Socket secure = send(app.https(), join(header, HELLO))) {
            assertClosedUnanswered(plain);
            assertClosedUnanswered(secure);
        }
    }

    private static void assertClosedUnanswered(Socket socket) throws IOException {
        try {
            assertThat(socket.getInputStream().read()).isEqualTo(-1);
        } catch (SocketException closedWithBytesUnread) {
            assertThat(closedWithBytesUnread).hasMessageContaining("reset");
        }
    }

    private static List<String> lines(CapturedOutput output, int from, String containing) {
        return output.toString()
                .substring(from)
                .lines()
                .filter(line -> line.contains(containing))
                .toList();
    }

    private static Socket send(int port, byte[] bytes) throws IOException {
        Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
        socket.setSoTimeout((int) PATIENCE.toMillis());
        socket.setTcpNoDelay(true);
        socket.getOutputStream().write(bytes);
        return socket;
    }

    /** Another visitor's request between any two bytes gives the server time to read each on its own. */
    private Socket trickle(int port, byte[] bytes) throws IOException {
        Socket socket = send(port, new byte[0]);
        for (byte next : bytes) {
            socket.getOutputStream().write(next);
            HttpReply.get(app.http(), "a.test", "/remote");
        }
        return socket;
    }

    private static byte[] bytes(String text) {
        return text.getBytes(ISO_8859_1);
    }
}
