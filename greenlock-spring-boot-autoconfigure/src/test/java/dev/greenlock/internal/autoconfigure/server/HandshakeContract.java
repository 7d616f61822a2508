package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CA;
import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.CertifiedKey;
import dev.greenlock.KeyType;
import dev.greenlock.testing.Hellos;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TlsClient;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.ref.WeakReference;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@Tag("handshake")
@ExtendWith(OutputCaptureExtension.class)
abstract class HandshakeContract extends ServerContractPart {

    private ServerApp app;
    private X509Certificate known;

    HandshakeContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeAll
    void start() {
        app = server.start("server.http2.enabled=true");
        known = app.certificates.serve("known.test").chain().get(0);
    }

    @AfterAll
    void stop() {
        app.close();
    }

    @BeforeEach
    void forget() {
        app.requests().clear();
        app.certificates.visited.clear();
        app.certificates.defaultName = null;
    }

    @ParameterizedTest
    @CsvSource({
        "TLSv1.3,EC_P256",
        "TLSv1.2,EC_P256",
        "TLSv1.3,EC_P384",
        "TLSv1.2,EC_P384",
        "TLSv1.3,RSA_2048",
        "TLSv1.2,RSA_2048"
    })
    void aNameInServiceGetsItsWholeChainWithoutAnyOtherLookUp(String protocol, KeyType type) throws IOException {
        CertifiedKey pair = app.certificates.serve("typed.test", CA.issue(type, "typed.test"));
        try (TlsClient.Connection connection = CLIENT.protocols(protocol).connect(app.https(), "typed.test")) {
            assertThat(connection.chain()).isEqualTo(pair.chain());
            assertThat(connection.protocol()).isEqualTo(protocol);
            assertThat(connection.get("/a").body()).isEqualTo("https /a");
        }
        assertThat(app.certificates.visited).isEmpty();
    }

    @Test
    void sniInAnyCaseGetsTheSameCertificate() throws IOException {
        assertThat(CLIENT.sni("KNOWN.Test").certificate(app.https(), "known.test"))
                .isEqualTo(known);
    }

    /** A rewritten hello would fail the transcript hash, so only a JVM-wide switch gets such a name past JSSE. */
    @Test
    void sniWithATrailingDotIsRefusedOnlyByJsseUnlessItsSniSupportIsOff() throws IOException {
        TlsClient dotted = CLIENT.sni("known.test.");
        if ("boringssl".equals(System.getProperty("greenlock.tls.engine"))
                || System.getProperty("jdk.tls.server.disableExtensions", "").contains("server_name")) {
            assertThat(dotted.certificate(app.https(), "known.test")).isEqualTo(known);
        } else {
            assertThatThrownBy(() -> dotted.connect(app.https(), "known.test"))
                    .hasMessageFindingMatch("illegal_parameter|unexpected_message");
        }
        assertThat(app.certificates.visited).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "under_score.test",
                "a..test",
                "*.wild.test",
                " known.test",
                "known.test:443",
                "../etc",
                "a\r\nb.test",
                "a\0.test"
            })
    void anInvalidNameGetsAnAlertAndGoesNoFurther(String sni) {
        app.certificates.serve("*.wild.test");
        assertThatThrownBy(() -> CLIENT.sni(sni).get(app.https(), "known.test", "/"))
                .hasMessageContaining("unrecognized_name");
        assertThat(app.certificates.visited).isEmpty();
        assertThat(app.requests()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.3", "TLSv1.2"})
    void aDeniedNameGetsAnAlert(String protocol) {
        assertThatThrownBy(() -> CLIENT.protocols(protocol).get(app.https(), "Denied.test", "/"))
                .hasMessageContaining("unrecognized_name");
        assertThat(app.certificates.visited).containsExactly("denied.test");
        assertThat(app.requests()).isEmpty();
    }

    @Test
    void withoutSniTheDefaultNameIsServedOrElseAnAlert() throws IOException {
        assertThatThrownBy(() -> CLIENT.connect(app.https(), "127.0.0.1")).hasMessageContaining("unrecognized_name");
        app.certificates.serve("127.0.0.1");
        app.certificates.defaultName = "127.0.0.1";
        assertThat(CLIENT.get(app.https(), "127.0.0.1", "/").status()).isEqualTo(200);
    }

    @Test
    void http2IsNegotiatedAndSpoken() throws Exception {
        app.certificates.serve("127.0.0.1");
        app.certificates.defaultName = "127.0.0.1";
        HttpResponse<String> response = HttpClient.newBuilder()
                .sslContext(CLIENT.context())
                .build()
                .send(
                        HttpRequest.newBuilder(URI.create("https://127.0.0.1:" + app.https() + "/two"))
                                .build(),
                        HttpResponse.BodyHandlers.ofString());
        assertThat(response.version()).isEqualTo(HttpClient.Version.HTTP_2);
        assertThat(response.body()).isEqualTo("https /two");
        assertThat(CLIENT.alpn("http/1.1")
                        .get(app.https(), "known.test", "/one")
                        .body())
                .isEqualTo("https /one");
    }

    @Test
    void aPairThatChangesAtEveryLookUpNeverFailsAHandshakeOrAnOpenConnection() throws IOException {
        List<CertifiedKey> pairs =
                List.of(CA.issue("swap.test"), CA.issue("swap.test"), CA.issue(KeyType.RSA_2048, "swap.test"));
        app.certificates.serve("swap.test", pairs.get(0));
        app.certificates.afterLookUp =
                name -> app.certificates.inService.compute(name, (key, old) -> pairs.get((pairs.indexOf(old) + 1) % 3));
        try (TlsClient.Connection open = CLIENT.connect(app.https(), "swap.test")) {
            for (int i = 1; i <= 6; i++) {
                TlsClient client = CLIENT.protocols(i % 2 == 0 ? "TLSv1.3" : "TLSv1.2");
                assertThat(client.certificate(app.https(), "swap.test"))
                        .isEqualTo(pairs.get(i % 3).chain().get(0));
            }
            assertThat(open.get("/still").body()).isEqualTo("https /still");
        } finally {
            app.certificates.afterLookUp = name -> {};
        }
    }

    @Test
    void aRetiredPairIsNotKeptOnceItsConnectionsHaveClosed() throws IOException {
        var retired = new WeakReference<>(app.certificates.serve("retired.test"));
        assertThat(CLIENT.get(app.https(), "retired.test", "/").status()).isEqualTo(200);
        app.certificates.deny("retired.test");
        await().atMost(Duration.ofSeconds(60)).until(() -> {
            System.gc();
            return retired.get() == null;
        });
    }

    @ParameterizedTest
    @CsvSource({"16384,1,0", "1,1000,0", "3,7,0", "100,1400,2000", "16384,1400,2000", "16384,1400,28000"})
    void aLegalHelloIsServedHoweverItIsCut(int record, int packet, int padding) throws IOException {
        Socket cutting = new Socket(InetAddress.getLoopbackAddress(), app.https()) {
            @Override
            public OutputStream getOutputStream() throws IOException {
                return new FilterOutputStream(super.getOutputStream()) {
                    @Override
                    public void write(byte[] bytes, int from, int length) throws IOException {
                        byte[] wire = Arrays.copyOfRange(bytes, from, from + length);
                        // In TLS 1.3 only the hello's records show their type.
                        wire = wire[0] == 22 ? Hellos.records(Hellos.payload(wire), () -> record) : wire;
                        for (int at = 0; at < wire.length; at += packet) {
                            out.write(wire, at, Math.min(packet, wire.length - at));
                        }
                    }
                };
            }
        };
        TlsClient client =
                CLIENT.protocols("TLSv1.3").alpn(Hellos.padding(padding).toArray(String[]::new));
        try (TlsClient.Connection connection = client.connect(cutting, "known.test")) {
            assertThat(connection.get("/cut").body()).isEqualTo("https /cut");
        }
    }

    @Test
    void aHelloOverTheLimitIsRefusedByItsFirstRecord() throws IOException {
        byte[] oversized = Hellos.message("known.test", Hellos.padding(33_000));
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), app.https())) {
            socket.setSoTimeout(60_000);
            socket.getOutputStream().write(Hellos.records(Arrays.copyOf(oversized, 100), () -> 100));
            int alertRecord = 21;
            int decodeError = 50;
            assertThat(socket.getInputStream().readAllBytes())
                    .startsWith(alertRecord)
                    .endsWith(decodeError);
        }
    }

    @Test
    void plainHttpIsToldToUseHttps() throws IOException {
        HttpReply reply = HttpReply.get(app.https(), "known.test", "/");
        assertThat(reply.status()).isEqualTo(400);
        assertThat(reply.body()).isEqualTo("This port speaks HTTPS. Use https:// here.\n");
    }

    @Test
    void damagedHellosAreClosedWithoutALogLine(CapturedOutput output) throws IOException {
        int before = output.length();
        Random random = new Random(5);
        byte[] message = Hellos.message("known.test", List.of("h2"));
        for (int i = 0; i < 300; i++) {
            byte[] wire = Hellos.records(message, () -> 16_384);
            for (int damage = 0; damage < 3; damage++) {
                wire[random.nextInt(wire.length)] = (byte) random.nextInt();
            }
            try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), app.https())) {
                socket.setSoTimeout(60_000);
                socket.getOutputStream().write(wire);
                socket.shutdownOutput();
                socket.getInputStream().readAllBytes();
            } catch (SocketException reset) {
                // Closed with bytes unread.
            }
        }
        assertThat(output.toString().substring(before)).isEmpty();
        assertThat(CLIENT.certificate(app.https(), "known.test")).isEqualTo(known);
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.3", "TLSv1.2"})
    void theCaGetsTheChallengeCertificateAndThenNothing(String protocol) throws IOException {
        CertifiedKey challenge = CA.issue("known.test");
        app.certificates.alpnAnswers.put("known.test", completedFuture(Optional.of(challenge)));
        try (TlsClient.Connection ca =
                CLIENT.protocols(protocol).alpn("h2", "acme-tls/1").connect(app.https(), "known.test")) {
            assertThat(ca.alpn()).isEqualTo("acme-tls/1");
            assertThat(ca.chain()).isEqualTo(challenge.chain());
            assertThatThrownBy(() -> ca.get("/")).isInstanceOf(IOException.class);
        }
        assertThat(app.requests()).isEmpty();
        assertThat(CLIENT.alpn("h2").certificate(app.https(), "known.test")).isEqualTo(known);
    }

    @Test
    void acmeTlsWithNoChallengeGetsNeitherTheRealCertificateNorAnOrder() {
        app.certificates.alpnAnswers.clear();
        app.certificates.defaultName = "known.test";
        for (String sni : Arrays.asList("known.test", "other.test", null)) {
            assertThatThrownBy(() -> CLIENT.alpn("acme-tls/1").sni(sni).connect(app.https(), "known.test"))
                    .hasMessageContaining("unrecognized_name");
        }
        assertThat(app.certificates.visited).isEmpty();
    }
}
