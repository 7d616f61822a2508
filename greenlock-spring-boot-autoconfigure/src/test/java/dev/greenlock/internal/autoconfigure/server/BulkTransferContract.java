package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CA;
import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.KeyType;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TlsClient;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;
import java.util.stream.IntStream;
import javax.net.ssl.SSLParameters;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Full records and long chains, where an engine's idea of a buffer's size meets the server's. */
@Tag("handshake")
abstract class BulkTransferContract extends ServerContractPart {

    static final String BODY = "0123456789".repeat(10_000);

    @TempDir
    static Path folder;

    private ServerApp app;

    BulkTransferContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeAll
    void start() throws IOException {
        app = server.start(
                "server.http2.enabled=true",
                "server.ssl.client-auth=want",
                "server.ssl.trust-certificate="
                        + Files.writeString(folder.resolve("root.pem"), CA.rootPem())
                                .toUri());
        app.certificates.serve("a.test");
        app.certificates.serve("127.0.0.1");
        app.certificates.defaultName = "127.0.0.1";
    }

    @AfterAll
    void stop() {
        app.close();
    }

    @ParameterizedTest
    @CsvSource({"TLSv1.3,HTTP_2", "TLSv1.3,HTTP_1_1", "TLSv1.2,HTTP_2", "TLSv1.2,HTTP_1_1"})
    void aLargeBodyGoesBothWaysUnchanged(String protocol, HttpClient.Version version) throws Exception {
        byte[] sent = new byte[2_000_000];
        new Random(1).nextBytes(sent);
        HttpResponse<byte[]> response = HttpClient.newBuilder()
                .sslContext(CLIENT.context())
                .sslParameters(new SSLParameters(null, new String[] {protocol}))
                .version(version)
                .build()
                .send(
                        HttpRequest.newBuilder(URI.create("https://127.0.0.1:" + app.https() + "/mirror"))
                                // Headers near the server's limit leave the least room for the body.
                                .header("Filler", "x".repeat(7_500))
                                .timeout(Duration.ofSeconds(90))
                                .POST(HttpRequest.BodyPublishers.ofByteArray(sent))
                                .build(),
                        HttpResponse.BodyHandlers.ofByteArray());
        assertThat(response.version()).isEqualTo(version);
        assertThat(response.body()).isEqualTo(sent);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 200})
    void aFullFirstRecordArrivesWhateverTheSizeOfTheClientsCertificate(int names) throws IOException {
        TlsClient client = names == 0 ? CLIENT : CLIENT.clientCertificate(CA.issue(longNames(names)));
        try (TlsClient.Connection connection = client.protocols("TLSv1.3").connect(app.https(), "a.test")) {
            HttpReply reply = connection.get("/large");
            assertThat(reply.body()).isEqualTo(BODY);
            assertThat(reply.header("Client")).isEqualTo("" + (names > 0));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 10_000, 16_300, 16_384, 50_000})
    void aRequestMayArriveTogetherWithTheHandshakesLastMessage(int length) throws IOException {
        String body = BODY.substring(0, length);
        String post = HttpReply.request("POST", "a.test", "/mirror", "Content-Length: " + length) + body;
        try (TlsClient.Connection connection = CLIENT.protocols("TLSv1.3").connect(corked(app.https()), "a.test")) {
            assertThat(HttpReply.exchange(connection.socket(), post).body()).isEqualTo(body);
        }
    }

    /** Holds back what is written until the next read, and then sends it at once. */
    private static Socket corked(int port) throws IOException {
        return new Socket(InetAddress.getLoopbackAddress(), port) {
            private final ByteArrayOutputStream held = new ByteArrayOutputStream();

            @Override
            public OutputStream getOutputStream() {
                return held;
            }

            @Override
            public InputStream getInputStream() throws IOException {
                OutputStream wire = super.getOutputStream();
                return new FilterInputStream(super.getInputStream()) {
                    @Override
                    public int read(byte[] bytes, int offset, int length) throws IOException {
                        held.writeTo(wire);
                        held.reset();
                        return super.read(bytes, offset, length);
                    }
                };
            }
        };
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.3", "TLSv1.2"})
    void aChainLongerThanARecordIsServed(String protocol) throws IOException {
        String[] names = longNames(300);
        CertifiedKey pair = app.certificates.serve(names[0], CA.issue(KeyType.EC_P256, names));
        try (TlsClient.Connection connection = CLIENT.protocols(protocol).connect(app.https(), names[0])) {
            assertThat(connection.chain()).isEqualTo(pair.chain());
            assertThat(connection.get("/large").body()).isEqualTo(BODY);
        }
    }

    private static String[] longNames(int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> "n".repeat(55) + i + ".test")
                .toArray(String[]::new);
    }
}
