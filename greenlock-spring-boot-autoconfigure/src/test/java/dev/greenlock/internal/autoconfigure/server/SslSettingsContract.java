package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CA;
import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertifiedKey;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleRegistry;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@Tag("handshake")
abstract class SslSettingsContract extends ServerContractPart {

    private static final TestCertificates CLIENTS = new TestCertificates();
    private static final CertifiedKey MEMBER = CLIENTS.issue("member.test");
    private static final String AES_256 = "TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384";

    @TempDir
    static Path folder;

    SslSettingsContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeAll
    void writeFiles() throws Exception {
        Files.writeString(folder.resolve("trust.pem"), CLIENTS.rootPem());
        Files.writeString(folder.resolve("pair.pem"), MEMBER.privateKeyPem() + MEMBER.chainPem());
        try (OutputStream out = Files.newOutputStream(folder.resolve("trust.p12"))) {
            trustStore(CLIENTS).store(out, "secret".toCharArray());
        }
    }

    @Test
    void protocolsAndCiphersApplyToVisitorsButNotToTheCa() throws IOException {
        try (ServerApp app = start("server.ssl.enabled-protocols=TLSv1.2 server.ssl.ciphers=" + AES_256)) {
            try (TlsClient.Connection connection = CLIENT.connect(app.https(), "a.test")) {
                assertThat(connection.protocol()).isEqualTo("TLSv1.2");
                assertThat(connection.socket().getSession().getCipherSuite()).isEqualTo(AES_256);
            }
            assertThatThrownBy(() -> CLIENT.protocols("TLSv1.3").connect(app.https(), "a.test"))
                    .hasMessageContaining("protocol_version");
            assertThatThrownBy(() -> CLIENT.ciphers("TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256")
                            .connect(app.https(), "a.test"))
                    .hasMessageContaining("handshake_failure");
            assertChallengeIsAnswered(app, "TLSv1.3");
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "server.ssl.trust-certificate=@trust.pem",
                "server.ssl.trust-store=@trust.p12 server.ssl.trust-store-password=secret server.http2.enabled=true",
                "server.ssl.bundle=clients spring.ssl.bundle.pem.clients.truststore.certificate=@trust.pem"
            })
    void requiredClientCertificatesAreCheckedButNotAskedOfTheCa(String trust) throws IOException {
        try (ServerApp app = start("server.ssl.client-auth=need " + trust)) {
            for (String protocol : List.of("TLSv1.3", "TLSv1.2")) {
                TlsClient client = CLIENT.protocols(protocol);
                assertThat(client.clientCertificate(MEMBER)
                                .get(app.https(), "a.test", "/client")
                                .body())
                        .isEqualTo(MEMBER.info().serialNumber());
                // It names the trusted issuer, so the client sends it, but another key signed it.
                CertifiedKey stranger = CA.issue("stranger.test");
                CertifiedKey forged = CertifiedKey.of(
                        stranger.privateKey(),
                        List.of(stranger.chain().get(0), MEMBER.chain().get(1)));
                for (TlsClient refused : List.of(client, client.clientCertificate(forged))) {
                    assertThatThrownBy(() -> refused.get(app.https(), "a.test", "/"))
                            .isInstanceOf(IOException.class);
                }
                assertChallengeIsAnswered(app, protocol);
            }
            assertThat(app.requests()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "server.forward-headers-strategy=native, true",
        "server.forward-headers-strategy=framework, false",
        "spring.main.cloud-platform=kubernetes, false",
        "spring.main.cloud-platform=kubernetes server.tomcat.remoteip.protocol-header=X-Forwarded-Proto, true",
        "spring.main.cloud-platform=kubernetes server.tomcat.remoteip.remote-ip-header=X-Real-IP, true",
        "spring.main.cloud-platform=kubernetes server.tomcat.remoteip.remote-ip-header=, false"
    })
    @ExtendWith(OutputCaptureExtension.class)
    void onlyAChosenProxyMayStandInForARequiredClientCertificate(
            String forwarding, boolean choosesTheValve, CapturedOutput output) throws IOException {
        boolean chosen = choosesTheValve && server.trustsListedProxiesOnly();
        try (ServerApp app =
                start("server.ssl.client-auth=need server.ssl.trust-certificate=@trust.pem " + forwarding)) {
            assertThat(HttpReply.get(app.http(), "a.test", "/x", "Forwarded: proto=https")
                            .status())
                    .isEqualTo(301);
            assertThat(HttpReply.get(app.http(), "a.test", "/x", "X-Forwarded-Proto: https")
                            .status())
                    .isEqualTo(chosen ? 200 : 301);
            assertThat(output.toString().lines())
                    .filteredOn(line -> line.contains("says that it came over HTTPS, but is redirected"))
                    .hasSize(chosen ? 0 : 1);
        }
    }

    @Test
    void aReloadedTrustBundleTakesEffect() throws Exception {
        try (ServerApp app = start(
                "server.ssl.client-auth=want server.ssl.bundle=clients spring.ssl.bundle.pem.clients.truststore.certificate=@trust.pem")) {
            CertifiedKey newcomer = CA.issue("newcomer.test");
            TlsClient client = CLIENT.clientCertificate(newcomer);
            assertThat(client.get(app.https(), "a.test", "/client").body()).isEqualTo("anonymous");
            app.context
                    .getBean(SslBundleRegistry.class)
                    .updateBundle("clients", SslBundle.of(SslStoreBundle.of(null, null, trustStore(CA))));
            assertThat(client.get(app.https(), "a.test", "/client").body())
                    .isEqualTo(newcomer.info().serialNumber());
        }
    }

    @Test
    void withSslDisabledTheServerStaysPlainAndStillAnswersChallenges() throws IOException {
        try (ServerApp app = start("server.ssl.enabled=false")) {
            int port = app.context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
            app.certificates.httpAnswers.put("t", "answer");
            assertThat(HttpReply.get(port, "a.test", "/").body()).isEqualTo("http /");
            assertThat(HttpReply.get(port, "a.test", "/.well-known/acme-challenge/t")
                            .body())
                    .isEqualTo("answer");
            assertThat(app.https()).isEqualTo(-1);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            server.ssl.key-store=@trust.p12 | server.ssl.key-store gives the server a certificate
            server.ssl.certificate=@pair.pem | server.ssl.certificate gives the server a certificate
            server.ssl.bundle=own spring.ssl.bundle.pem.own.keystore.certificate=@pair.pem spring.ssl.bundle.pem.own.keystore.private-key=@pair.pem | server.ssl.bundle gives
            server.ssl.server-name-bundles[0].server-name=a.test server.ssl.server-name-bundles[0].bundle=own | server.ssl.server-name-bundles gives
            server.ssl.trust-certificate=@absent.pem | server.ssl.trust-certificate cannot be read
            server.ssl.enabled-protocols=TLSv9 | The TLS settings cannot be used
            greenlock.tls.handshake-timeout=10 | greenlock.tls.handshake-timeout is 10ms
            greenlock.tls.session-timeout=8d | greenlock.tls.session-timeout is
            greenlock.on-demand.wait=-1s | greenlock.on-demand.wait is
            greenlock.on-demand.max-waiting=-1 | greenlock.on-demand.max-waiting is negative
            greenlock.http.port=70000 | greenlock.http.port is 70000
            greenlock.http.redirect-port=0 | greenlock.http.redirect-port is 0
            server.port=18443 greenlock.http.port=18443 | server.port and greenlock.http.port are both 18443
            """)
    void aSettingThatCannotWorkStopsStartUpAndIsNamed(String properties, String message) {
        assertThat(ServerApp.startupFailure(() -> start(properties).close()).problem())
                .startsWith(message);
    }

    private static void assertChallengeIsAnswered(ServerApp app, String protocol) throws IOException {
        CertifiedKey challenge = CA.issue("a.test");
        app.certificates.alpnAnswers.put("a.test", completedFuture(Optional.of(challenge)));
        try (TlsClient.Connection ca =
                CLIENT.protocols(protocol).alpn("acme-tls/1").connect(app.https(), "a.test")) {
            assertThat(ca.chain()).isEqualTo(challenge.chain());
            // In TLS 1.3 a demand for a client certificate would show only here, as an alert.
            assertThat(ca.socket().getInputStream().read()).isEqualTo(-1);
        }
    }

    /** Properties are separated by spaces, and an at sign stands for the folder. */
    private ServerApp start(String properties) {
        ServerApp app =
                server.start(properties.replace("@", folder.toUri().toString()).split(" "));
        app.certificates.serve("a.test");
        return app;
    }

    private static KeyStore trustStore(TestCertificates ca) throws Exception {
        KeyStore store = KeyStore.getInstance("PKCS12");
        store.load(null, null);
        store.setCertificateEntry("root", ca.root());
        return store;
    }
}
