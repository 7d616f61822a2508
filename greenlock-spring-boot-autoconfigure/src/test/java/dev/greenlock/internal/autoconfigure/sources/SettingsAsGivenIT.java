package dev.greenlock.internal.autoconfigure.sources;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertificateInfo;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.SiteStatus;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** From the file or the variable to the handshake. */
@ExtendWith(OutputCaptureExtension.class)
class SettingsAsGivenIT {

    @TempDir
    Path folder;

    @Test
    void aNameInAUtf8PropertiesFileIsServedAndAnUnknownSettingStopsNothing(CapturedOutput output) throws IOException {
        Path file = Files.writeString(
                folder.resolve("application.properties"),
                "greenlock.domains=bücher.example.org\ngreenlock.staging=true\n");
        TestApp.Builder builder =
                TestApp.builder(folder.resolve("store")).properties("spring.config.location=file:" + file);

        try (LocalCa ca = builder.startCa(LocalCa.builder());
                TestApp app = builder.start()) {
            String name = "xn--bcher-kva.example.org";
            app.awaitEvent(Issued.class, name);

            X509Certificate served = TlsClient.trusting(ca.root()).certificate(app.httpsPort(), name);
            assertThat(CertificateInfo.of(List.of(served)).names()).containsExactly(name);
            assertThat(app.greenlock().status()).extracting(SiteStatus::subject).containsExactly(name);
            assertThat(output).containsOnlyOnce("Write instead: greenlock.acme.server=letsencrypt-staging");
        }
    }

    @Test
    void anEnvFileWithQuotesGivesWhatItSays() throws IOException {
        TestApp.Builder builder = TestApp.builder(folder);
        Map<String, String> variables = Map.of(
                "GREENLOCK_ENABLED", "\"true\"",
                "GREENLOCK_DOMAINS", "\"a.test, b.test\"",
                "GREENLOCK_AGREE_TO_TERMS", "'true'",
                "GREENLOCK_ACME_SERVER", "\"local\"",
                "GREENLOCK_ACME_LOCAL_LIFETIME", "\"10d\"",
                "GREENLOCK_KEYTYPE", "\"ec-p384\"",
                "GREENLOCK_ON_DEMAND_MAX_WAITING", "\"10\"",
                "GREENLOCK_STORE_DIRECTORY", "${DATA}/store",
                "DATA", "\"" + folder + "\"");
        List.of("agree-to-terms", "acme.server", "store.directory").forEach(name -> builder.unset("greenlock." + name));
        builder.customize(application -> application.setEnvironment(BareApp.environment(variables)));

        try (TestApp app = builder.start()) {
            app.awaitEvent(Issued.class, "a.test");

            X509Certificate served = TlsClient.trusting(
                            app.context().getBean(LocalCa.class).root())
                    .certificate(app.httpsPort(), "b.test");
            assertThat(((ECPublicKey) served.getPublicKey())
                            .getParams()
                            .getOrder()
                            .bitLength())
                    .isEqualTo(384);
            assertThat(Duration.between(
                                    served.getNotBefore().toInstant(),
                                    served.getNotAfter().toInstant())
                            .toDays())
                    .isBetween(9L, 10L);
            assertThat(folder.resolve("store")).isNotEmptyDirectory();
        }
    }

    @ParameterizedTest
    @CsvSource(
            quoteCharacter = '`',
            value = {"\"false\", a.test", "true, \"\""})
    void quotesDoNotSwitchGreenlockOn(String enabled, String domains) throws IOException {
        try (TestApp app = TestApp.builder(folder)
                .domains(domains)
                .properties("greenlock.enabled=" + enabled)
                .start()) {
            assertThat(app.context().getBeansOfType(Greenlock.class)).isEmpty();
            assertThat(HttpReply.get(app.httpsPort(), "localhost", "/").body()).isEqualTo("hello");
        }
    }
}
