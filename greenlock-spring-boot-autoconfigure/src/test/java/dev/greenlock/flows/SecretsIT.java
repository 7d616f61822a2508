package dev.greenlock.flows;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.internal.autoconfigure.GreenlockAutoConfiguration;
import dev.greenlock.internal.autoconfigure.SecretsAutoConfiguration;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.KeyStores;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.openssl.jcajce.JcePEMEncryptorBuilder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class SecretsIT {

    private static final TestCertificates CA = new TestCertificates();
    private static final CertifiedKey PAIR = CA.issue("files.test");
    private static final String SECRET = "q7Zk2Vw9Xr4Lm8Tb1Ny6Hc3Jd5Fg0PsUe";
    private static final String PEM = "-----BEGIN PRIVATE KEY-----\n" + SECRET + "\n";

    private static final String KEY_STORE = "base64:"
            + Base64.getEncoder()
                    .encodeToString(KeyStores.write("PKCS12", "right", "its own", Map.of("a", CA.issue("store.test"))));

    private static final List<String> SHAPES = List.of(
            SECRET,
            "\"base64:" + SECRET + "\"",
            "base64:" + SECRET + "!",
            "base64:" + base64(SECRET),
            "file:/" + SECRET,
            "classpath:" + SECRET,
            "~" + SECRET + " é\n\0",
            "{\"d\":\"" + SECRET + "\"}",
            HexFormat.of().formatHex(SECRET.getBytes(UTF_8)),
            PEM,
            PEM + "-----END PRIVATE KEY-----",
            "${unset:" + SECRET,
            SECRET + "${loop}");

    /** With these, each secret is the only thing wrong. */
    private static final String[] VALID = {
        "greenlock.sites[0].certificate=base64:" + base64(PAIR.chainPem()),
        "greenlock.sites[0].private-key=base64:" + base64(PAIR.privateKeyPem()),
        "greenlock.acme.eab.key-id=kid",
        "greenlock.acme.eab.hmac-key=AAAA",
        "loop=${loop}"
    };

    @TempDir
    Path folder;

    @Test
    void base64GivesTheCertificateTheKeyAndTheRootOfTheCa() throws IOException {
        TestApp.Builder builder = TestApp.builder(folder).domains("a.test");
        try (LocalCa ca = builder.startCa(LocalCa.builder());
                TestApp app = builder.properties(
                                VALID[0],
                                "greenlock.sites[0].private-key=base64:"
                                        + Base64.getMimeEncoder()
                                                .encodeToString(
                                                        PAIR.privateKeyPem().getBytes(UTF_8)),
                                "greenlock.acme.trust-certificate=base64:" + base64(Files.readString(ca.rootFile())))
                        .start()) {
            assertThat(TlsClient.trusting(CA.root()).certificate(app.httpsPort(), "files.test"))
                    .isEqualTo(PAIR.chain().get(0));
            app.awaitEvent(GreenlockEvent.Issued.class, "a.test");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "sites[0].private-key,",
        "sites[0].certificate,",
        "sites[0].private-key-password,",
        "sites[1].key-store,",
        "sites[1].key-store-password, sites[1].key-store={store}",
        "sites[1].private-key-password, sites[1].key-store={store} sites[1].key-store-password=right",
        "acme.trust-certificate,",
        "acme.eab.hmac-key,",
        "acme.fallbacks[0].eab.hmac-key, acme.fallbacks[0].server=https://127.0.0.1:1/ acme.fallbacks[0].eab.key-id=k",
        "store.encryption-key,",
        "store.previous-encryption-key,",
        "dns.acmedns.password, dns.acmedns.endpoint=http://127.0.0.1:1 dns.acmedns.username=u dns.acmedns.subdomain=s",
        "dns.acmedns.accounts, dns.acmedns.endpoint=http://127.0.0.1:1",
        "dns.cloudflare.token, dns.cloudflare.endpoint=http://127.0.0.1:1",
        "dns.digitalocean.token, dns.digitalocean.endpoint=http://127.0.0.1:1",
        "dns.namecom.token, dns.namecom.endpoint=http://127.0.0.1:1 dns.namecom.username=u",
        "dns.rfc2136.key-secret, dns.rfc2136.server=127.0.0.1:1 dns.rfc2136.key-name=k",
        "dns.route53.secret-access-key, dns.route53.endpoint=http://127.0.0.1:1 dns.route53.access-key-id=id",
        "dns.route53.session-token, dns.route53.endpoint=http://127.0.0.1:1 dns.route53.access-key-id=id"
                + " dns.route53.secret-access-key=s",
        "dns.exec.command[1], dns.exec.command[0]=true"
    })
    void noShapeOfWrongValueIsShown(String property, String others, CapturedOutput output) {
        List<String> failures = new ArrayList<>();
        for (String shape : SHAPES) {
            TestApp.Builder builder = withoutServer()
                    // Boot's own auto-configurations would only cost time.
                    .properties("spring.boot.enableautoconfiguration=false")
                    .configuration(SecretsAutoConfiguration.class)
                    .configuration(GreenlockAutoConfiguration.class)
                    .properties(VALID)
                    .properties("greenlock." + property + "=" + shape);
            for (String other : others == null ? new String[0] : others.split(" ")) {
                builder.properties("greenlock." + other.replace("{store}", KEY_STORE));
            }
            try {
                builder.start().close();
            } catch (RuntimeException e) {
                failures.add(trace(e));
            }
        }
        assertThat(failures)
                .isNotEmpty()
                .allSatisfy(failure -> assertThat(failure).contains(property.split("(?<=sites\\[1])\\.")));
        assertNoSecret(output + failures.toString());
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "sites[2].private-key=",
                "sites[1].privat-key=",
                "sites[1].private-key[0]=",
                "sites[1]=",
                "acme.fallbacks[1].eab.hmac-key=",
                "acme.fallbacks[0].eab=",
                "dns.cloudflare=",
                "dns.exec.command[1]=",
                "dns.exec.command=TOKEN="
            })
    void aSecretInTheWrongPlaceIsNamedButNotShown(String setting, CapturedOutput output) {
        TestApp.Builder builder = withoutServer().properties(VALID).properties("greenlock." + setting + SECRET);

        assertThatThrownBy(builder::start).satisfies(failure -> assertNoSecret(output + trace(failure)));
        assertThat(output).contains("APPLICATION FAILED TO START", "greenlock." + setting.split("=")[0]);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "dns.cloudflare.tokn=%s",
                "store.encryptionkeys=\"%s\"",
                "challenges.dns-01.token=%s",
                "dns.cloudflare.token:%s=",
                "dns.cloudflare.tokn %s=",
                "dns.cloudflare.token%s=",
                "store.encryption-key.%s=",
                "directoryUrl=https://me:%s@ca.test/",
                "dns.cloudflare.token=\"%s",
                "sites[0].private-key-password='%s'"
            })
    void aWarningOnASettingDoesNotShowItsSecret(String setting, CapturedOutput output) {
        withoutServer()
                .properties("spring.boot.enableautoconfiguration=false", "greenlock." + setting.formatted(SECRET))
                .start()
                .close();

        assertThat(output).containsPattern("WARN.*greenlock\\.\\S+ \\(commandLineArgs\\)");
        assertNoSecret(output.toString());
    }

    @Test
    void aWrongPasswordForAnEncryptedKeyIsNotShown(CapturedOutput output) throws IOException {
        StringWriter key = new StringWriter();
        try (JcaPEMWriter writer = new JcaPEMWriter(key)) {
            writer.writeObject(
                    PAIR.privateKey(),
                    new JcePEMEncryptorBuilder("AES-128-CBC")
                            .setProvider(new BouncyCastleProvider())
                            .build("right".toCharArray()));
        }
        TestApp.Builder builder = withoutServer()
                .properties(
                        VALID[0],
                        "greenlock.sites[0].private-key=" + key,
                        "greenlock.sites[0].private-key-password=" + SECRET);

        assertThatThrownBy(builder::start)
                .hasMessageContaining("private-key-password is wrong")
                .satisfies(failure -> assertNoSecret(output + trace(failure)));
    }

    @Test
    void aValueThatIsNoSecretKeepsBootsReport(CapturedOutput output) {
        assertThatThrownBy(withoutServer().domains("a.test").properties("greenlock.key-type=dsa")::start)
                .hasStackTraceContaining("greenlock.key-type");
        assertThat(output).contains("Value: \"dsa\"", "ec-p256");
    }

    @Test
    void actuatorShowsNoSecretEvenWithShowValues(CapturedOutput output) throws IOException {
        int port = FreePorts.next();
        String keyStore = Base64.getEncoder().encodeToString(KeyStores.write("JKS", SECRET, CA.issue("store.test")));
        TestApp.Builder builder =
                TestApp.builder(folder).with(TestApp.Feature.ACTUATOR).domains("a.test");
        builder.properties(
                "management.server.address=127.0.0.1",
                "management.server.port=" + port,
                "management.endpoints.web.exposure.include=*",
                "management.endpoint.health.show-details=always",
                "management.endpoint.env.show-values=always",
                "management.endpoint.configprops.show-values=always",
                "greenlock.sites[0].certificate=" + PAIR.chainPem() + PAIR.privateKeyPem(),
                "greenlock.sites[0].private-key=" + PAIR.privateKeyPem(),
                "greenlock.sites[0].private-key-password=" + SECRET,
                "greenlock.sites[1].key-store=base64:" + keyStore,
                "greenlock.sites[1].key-store-password=" + SECRET,
                "greenlock.acme.eab.key-id=shown-key-id",
                "greenlock.acme.eab.hmac-key=" + SECRET,
                "greenlock.store.encryption-key=" + SECRET + "aB3dE6gH9w=",
                "greenlock.store.previous-encryption-key=" + SECRET + "Zy8xW5vU2w=",
                "greenlock.dns.cloudflare.endpoint=http://127.0.0.1:1",
                // With quotes, so that the repaired copy of these settings is listed too.
                "greenlock.dns.cloudflare.token=\"" + SECRET + "\"",
                "greenlock.dns.acmedns.accounts={\"username\":\"u\",\"subdomain\":\"s\",\"password\":\"" + SECRET
                        + "\"}",
                "greenlock.dns.acmedns.endpoint=http://127.0.0.1:1",
                "greenlock.dns.rfc2136.server=127.0.0.1:1",
                "greenlock.dns.rfc2136.key-name=k",
                "greenlock.dns.rfc2136.key-secret=" + SECRET + "AAA",
                "greenlock.dns.exec.command=true," + SECRET,
                "spring.application.json={\"greenlock\":{\"dns\":{\"cloudflare\":{\"token\":\"" + SECRET + "\"}}}}");
        try (LocalCa ca = builder.startCa(LocalCa.builder());
                TestApp app = builder.start()) {
            app.awaitEvent(GreenlockEvent.Failed.class, "a.test");
            for (String endpoint : List.of("env", "configprops", "health", "greenlock", "prometheus")) {
                String body = HttpReply.get(port, "localhost", "/actuator/" + endpoint)
                        .body();
                assertThat(body)
                        .containsAnyOf("shown-key-id", "a.test", "greenlock")
                        .doesNotContain("PRIVATE KEY", keyStore.substring(0, 20));
                assertNoSecret(body);
            }
        }
        assertNoSecret(output.toString());
    }

    private TestApp.Builder withoutServer() {
        return TestApp.builder(folder.resolve(UUID.randomUUID().toString()))
                .customize(application -> application.setWebApplicationType(WebApplicationType.NONE));
    }

    private static void assertNoSecret(String text) {
        for (String form : List.of(SECRET, base64(SECRET), HexFormat.of().formatHex(SECRET.getBytes(UTF_8)))) {
            assertThat(text)
                    .doesNotContain(IntStream.rangeClosed(0, form.length() - 10)
                            .mapToObj(i -> form.substring(i, i + 10))
                            .toList());
        }
    }

    private static String trace(Throwable failure) {
        StringWriter text = new StringWriter();
        failure.printStackTrace(new PrintWriter(text));
        return text.toString();
    }

    private static String base64(String text) {
        return Base64.getEncoder().encodeToString(text.getBytes(UTF_8));
    }
}
