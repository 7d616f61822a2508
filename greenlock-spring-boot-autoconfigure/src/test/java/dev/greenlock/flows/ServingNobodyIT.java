package dev.greenlock.flows;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.KeyType;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Settings that are each valid, and together serve nobody. */
@ExtendWith(OutputCaptureExtension.class)
class ServingNobodyIT {

    private static final String TLS_12 = "server.ssl.enabled-protocols=TLSv1.2";
    private static final String RSA_ONLY = TLS_12 + " server.ssl.ciphers=TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256";
    private static final String EC_ONLY = TLS_12 + " server.ssl.ciphers=TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256";

    @TempDir
    Path folder;

    private TestApp.Builder with(String settings) {
        TestApp.Builder builder = TestApp.builder(folder.resolve("store")).domains("a.test");
        return builder.properties(settings.replace("RSA_ONLY", RSA_ONLY)
                .replace("EC_ONLY", EC_ONLY)
                .replace("HTTP_PORT", "" + builder.httpPort())
                .split(" "));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            RSA_ONLY | allow only RSA keys, so no client could connect to a.test | greenlock.key-type, and any site's own key-type, to rsa-2048
            server.ssl.enabled-protocols=TLSv1.2 server.ssl.ciphers=ECDHE-RSA-AES256-GCM-SHA384 | allow only RSA keys | Add TLS_ECDHE_ECDSA
            EC_ONLY greenlock.key-type=rsa-2048 | allow only ECDSA keys | to ec-p256
            server.ssl.bundle=b spring.ssl.bundle.jks.b.options.enabled-protocols=TLSv1.2 spring.ssl.bundle.jks.b.options.ciphers=TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256 | allow only RSA keys | greenlock.key-type
            server.ssl.enabled-protocols=TLSv1,TLSv1.1 | leave no cipher that this JVM may use with TLSv1 or TLSv1.1 | enable TLSv1.3
            server.ssl.enabled-protocols=TLSv1.2 server.ssl.ciphers=TLS_AES_128_GCM_SHA256 | server.ssl.ciphers leave no cipher | TLSv1.2 with an ECDHE cipher
            management.server.port=HTTP_PORT | management.server.port and greenlock.http.port are both | a port of its own
            """)
    void whereNoHandshakeCanSucceedTheStartStops(String settings, String cause, String remedy, CapturedOutput output) {
        assertThatThrownBy(() -> with(settings).start().close()).hasStackTraceContaining(cause);

        assertThat(output).contains("APPLICATION FAILED TO START", cause, remedy);
    }

    @Test
    void theManagementPortIsNamedAsSuch() {
        TestApp.Builder builder = with("management.server.address=127.0.0.1 management.server.port=" + FreePorts.next()
                        + " management." + RSA_ONLY.replace(" ", " management."))
                .with(TestApp.Feature.ACTUATOR);

        assertThatThrownBy(() -> builder.start().close())
                .hasStackTraceContaining("management.server.ssl.ciphers allow only RSA keys");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            RSA_ONLY greenlock.sites[0].domains=b.test greenlock.sites[0].key-type=rsa-2048 | no client could connect to a.test, whose key is ECDSA
            server.ssl.client-auth=need | Set server.ssl.trust-certificate
            server.http2.enabled=true server.ssl.enabled-protocols=TLSv1.2 server.ssl.ciphers=TLS_ECDHE_ECDSA_WITH_AES_128_CBC_SHA | HTTP/2 forbids every cipher
            server.ssl.enabled=false greenlock.challenges=tls-alpn-01 | can answer none of the challenges of a.test
            server.ssl.enabled=false greenlock.http.port=-1 | can answer none of the challenges of a.test
            spring.main.web-application-type=none | can answer none of the challenges of a.test
            greenlock.http.redirect-port=HTTP_PORT | which is the plain port itself
            greenlock.tls.default-name=b.test | greenlock.tls.default-name is b.test, which no configured site covers
            """)
    void whereSomeoneMayStillBeServedItWarns(String settings, String warning, CapturedOutput output) {
        with(settings).start().close();

        assertThat(output).containsOnlyOnce(warning);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            RSA_ONLY | no client could connect to an on-demand name
            server.ssl.enabled=false | no handshake will bring a name to the DomainApprover
            """)
    void anApproverThatCannotHelpIsWarnedOf(String settings, String warning, CapturedOutput output) {
        with(settings)
                .unset("greenlock.domains")
                .approver(request -> Approval.allow())
                .start()
                .close();

        assertThat(output).containsOnlyOnce(warning);
    }

    @Test
    void aKeyFromAFileCountsAsWhatItIs() throws IOException {
        TestCertificates ca = new TestCertificates();
        CertifiedKey pair = ca.issue(KeyType.RSA_2048, "files.test");
        String site = " greenlock.sites[0].certificate="
                + Files.writeString(folder.resolve("pair.pem"), pair.privateKeyPem() + pair.chainPem());

        assertThatThrownBy(() ->
                        with(EC_ONLY + site).unset("greenlock.domains").start().close())
                .hasStackTraceContaining(
                        "files.test, whose key is RSA. Add TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256 to the ciphers.");
        try (TestApp app = with(RSA_ONLY + site).unset("greenlock.domains").start()) {
            assertThat(TlsClient.trusting(ca.root())
                            .get(app.httpsPort(), "files.test", "/")
                            .body())
                    .isEqualTo("hello");
        }
    }

    @Test
    void theRemedyServesWithoutAWarningAndAStoredKeyKeepsTheApplicationUp(CapturedOutput output) throws IOException {
        TestApp.Builder builder = with(
                RSA_ONLY + " greenlock.key-type=rsa-2048 greenlock.tls.default-name=a.test server.http2.enabled=true");
        try (LocalCa ca = builder.startCa(LocalCa.builder());
                TestApp app = builder.start()) {
            app.awaitEvent(Issued.class, "a.test");
            assertThat(TlsClient.trusting(ca.root())
                            .get(app.httpsPort(), "a.test", "/")
                            .body())
                    .isEqualTo("hello");
            assertThat(output).doesNotContainPattern("WARN.* dev.greenlock +:");
        }

        builder.unset("greenlock.key-type")
                .unset("greenlock.acme.trust-certificate")
                .start()
                .close();
        assertThat(output).containsOnlyOnce("allow only RSA keys");
    }

    /** Which of these two leaves a cipher depends on Tomcat's version. Either way, an application that starts serves. */
    @ParameterizedTest
    @CsvSource({
        "server.ssl.ciphers=TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256",
        "server.ssl.ciphers=TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256 server.ssl.enabled-protocols=TLSv1.3"
    })
    void ciphersOfTls12AloneServeOrAreNamed(String settings) throws IOException {
        TestApp.Builder builder = with(settings);
        try (LocalCa ca = builder.startCa(LocalCa.builder());
                TestApp app = builder.start()) {
            app.awaitEvent(Issued.class, "a.test");
            assertThat(TlsClient.trusting(ca.root())
                            .get(app.httpsPort(), "a.test", "/")
                            .body())
                    .isEqualTo("hello");
        } catch (RuntimeException e) {
            assertThat(e).hasStackTraceContaining("server.ssl.enabled-protocols and server.ssl.ciphers");
        }
    }
}
