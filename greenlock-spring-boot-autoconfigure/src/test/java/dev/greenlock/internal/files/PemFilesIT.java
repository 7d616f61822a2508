package dev.greenlock.internal.files;

import static dev.greenlock.internal.files.ServedCertificates.awaitServed;
import static dev.greenlock.internal.files.ServedCertificates.soon;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.KeyType;
import dev.greenlock.testing.KeyStores;
import dev.greenlock.testing.OpenSsl;
import dev.greenlock.testing.OtherCa;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.util.FileSystemUtils;

/** An application that has nothing but someone else's files: no terms, and no CA that answers. */
class PemFilesIT {

    private static final OtherCa CA = new OtherCa("Example");
    private static final TlsClient CLIENT = TlsClient.trusting(CA.root());
    private static final List<String> FILES = List.of("fullchain.pem", "privkey.pem");

    @TempDir
    static Path folder;

    private static TestApp app;

    /** The ways in which programs replace a pair. */
    private enum Writer {
        OVERWRITE {
            @Override
            void write(Path site, CertifiedKey pair, int version) throws IOException {
                put(site, pair);
            }
        },
        RENAME {
            @Override
            void write(Path site, CertifiedKey pair, int version) throws IOException {
                put(site.resolve("new"), pair);
                for (String file : FILES) {
                    Files.move(site.resolve("new").resolve(file), site.resolve(file), ATOMIC_MOVE);
                }
            }
        },
        CERTBOT {
            @Override
            void write(Path site, CertifiedKey pair, int version) throws IOException {
                put(site.resolveSibling("archive/" + version), pair);
                Files.createDirectories(site);
                for (String file : FILES) {
                    Files.deleteIfExists(site.resolve(file));
                    Files.createSymbolicLink(site.resolve(file), Path.of("../archive/" + version, file));
                }
            }
        },
        KUBERNETES {
            @Override
            void write(Path site, CertifiedKey pair, int version) throws IOException {
                put(site.resolve(".." + version), pair);
                Path link = Files.createSymbolicLink(site.resolve("..data_tmp"), Path.of(".." + version));
                Files.move(link, site.resolve("..data"), ATOMIC_MOVE);
                FileSystemUtils.deleteRecursively(site.resolve(".." + (version - 1)));
                for (String file : version == 0 ? FILES : List.<String>of()) {
                    Files.createSymbolicLink(site.resolve(file), Path.of("..data", file));
                }
            }
        };

        abstract void write(Path site, CertifiedKey pair, int version) throws IOException;

        String host() {
            return name().toLowerCase(Locale.ROOT) + ".test";
        }

        CertifiedKey renew(int version) throws IOException {
            CertifiedKey pair = CA.issue(host());
            write(folder.resolve(host()), pair, version);
            return pair;
        }
    }

    @BeforeAll
    static void start() throws IOException {
        TestApp.Builder builder = TestApp.builder(folder.resolve("store")).unset("greenlock.agree-to-terms");
        int index = 0;
        for (Writer writer : Writer.values()) {
            writer.renew(0);
            builder.properties(site(index++, folder.resolve(writer.host())));
        }
        for (String name : List.of("slow.test", "growing.test")) {
            put(folder.resolve(name), CA.issue(name));
            builder.properties(site(index++, folder.resolve(name)));
        }
        Path pfx = Files.write(folder.resolve("site.pfx"), KeyStores.write("PKCS12", "sesame", CA.issue("pfx.test")));
        builder.properties(
                "greenlock.sites[" + index + "].key-store=" + pfx,
                "greenlock.sites[" + index++ + "].key-store-password=sesame");
        CertifiedKey rsa = CA.issue(KeyType.RSA_2048, Duration.ZERO, "windows.test", "*.windows.test");
        String key =
                OpenSsl.convert(folder, rsa.privateKeyPem(), "rsa -in {} -traditional -aes256 -passout pass:sesame");
        String text = (OtherCa.pem(rsa, 2, 0) + "The key:\n" + key + OtherCa.pem(rsa, 1)).replace("\n", "\r\n");
        Path combined = Files.writeString(folder.resolve("windows.pem"), text, StandardCharsets.UTF_16);
        app = builder.properties(
                        "greenlock.sites[" + index + "].certificate=file:" + combined,
                        "greenlock.sites[" + index + "].private-key-password=sesame")
                .start();
    }

    @AfterAll
    static void stop() {
        if (app != null) {
            app.close();
        }
    }

    @Test
    void eachWayOfReplacingAPairIsFollowedTimeAfterTimeAndOpenConnectionsStay() throws IOException {
        try (TlsClient.Connection open = CLIENT.connect(app.httpsPort(), Writer.OVERWRITE.host())) {
            for (int version = 1; version <= 4; version++) {
                Map<Writer, CertifiedKey> pairs = new EnumMap<>(Writer.class);
                for (Writer writer : Writer.values()) {
                    pairs.put(writer, writer.renew(version));
                }
                pairs.forEach((writer, pair) -> awaitServed(
                        CLIENT, app.httpsPort(), writer.host(), pair.chain().get(0)));
                assertThat(open.get("/").body()).isEqualTo("hello");
            }
        }
        for (Writer writer : Writer.values()) {
            assertThat(app.awaitEvents(GreenlockEvent.Reloaded.class, writer.host(), 4))
                    .hasSize(4);
            assertThat(app.events(GreenlockEvent.Failed.class))
                    .noneMatch(event -> event.name().equals(writer.host()));
        }
    }

    @Test
    void oldPairServesUntilAWholeMatchingOneIsThereAndEachLastingProblemIsReportedOnce() throws IOException {
        Path site = folder.resolve("slow.test");
        var old = CLIENT.certificate(app.httpsPort(), "slow.test");
        CertifiedKey next = CA.issue("slow.test");

        Files.writeString(site.resolve("fullchain.pem"), next.chainPem().substring(0, 300));
        assertThat(app.awaitEvent(GreenlockEvent.Failed.class, "slow.test").message())
                .startsWith("slow.test: reloading failed: greenlock.sites[4].certificate")
                .contains(site.resolve("fullchain.pem").toString(), "cut short", "stays in service");
        assertThat(CLIENT.certificate(app.httpsPort(), "slow.test")).isEqualTo(old);

        Files.writeString(site.resolve("fullchain.pem"), next.chainPem());
        assertThat(app.awaitEvents(GreenlockEvent.Failed.class, "slow.test", 2)
                        .get(1)
                        .message())
                .contains(site.resolve("privkey.pem").toString(), "belongs to no certificate");
        assertThat(CLIENT.certificate(app.httpsPort(), "slow.test")).isEqualTo(old);

        Files.writeString(site.resolve("privkey.pem"), next.privateKeyPem());
        awaitServed(CLIENT, app.httpsPort(), "slow.test", next.chain().get(0));
        assertThat(app.awaitEvents(GreenlockEvent.Failed.class, "slow.test", 2)).hasSize(2);
    }

    @Test
    void keyStoreIsServedAndFollowedAndItsLastGoodPairOutlivesAChangeOfPassword() throws IOException {
        Path file = folder.resolve("site.pfx");
        var old = CLIENT.certificate(app.httpsPort(), "pfx.test");
        CertifiedKey next = CA.issue("pfx.test");

        Files.write(file, KeyStores.write("PKCS12", "another", next));
        soon().until(() -> app.events(GreenlockEvent.Failed.class).stream()
                .anyMatch(event -> event.message().matches("pfx.test: .*key-store: .*key-store-password is wrong.*")));
        assertThat(CLIENT.certificate(app.httpsPort(), "pfx.test")).isEqualTo(old);

        Files.write(file, KeyStores.write("JKS", "sesame", next));
        awaitServed(CLIENT, app.httpsPort(), "pfx.test", next.chain().get(0));
        app.awaitEvent(GreenlockEvent.Reloaded.class, "pfx.test");
    }

    @ParameterizedTest
    @CsvSource({
        "key-store=a.pfx certificate=a.pem, has both a key-store and a certificate",
        "key-store=a.pfx private-key=a.pem, has both a key-store and a private-key",
        "domains=a.test key-store-password=sesame, but no key-store"
    })
    void keyStoreSettingsThatContradictEachOtherStopTheStart(String settings, String message, @TempDir Path other) {
        TestApp.Builder builder = TestApp.builder(other);
        for (String setting : settings.split(" ", -1)) {
            builder.properties("greenlock.sites[0]." + setting);
        }
        assertThatThrownBy(builder::start).hasStackTraceContaining(message);
    }

    @Test
    void encryptedCombinedUtf16FileIsServedForEachOfItsNamesAndNoOther() throws IOException {
        assertThat(CLIENT.get(app.httpsPort(), "windows.test", "/").body()).isEqualTo("hello");
        assertThat(CLIENT.get(app.httpsPort(), "any.windows.test", "/").body()).isEqualTo("hello");
        assertThatThrownBy(() -> CLIENT.certificate(app.httpsPort(), "other.test"))
                .isInstanceOf(IOException.class);
    }

    @Test
    void renewalThatPutsANewNameFirstIsServedForItAndKeepsTheOldBundleCurrent() throws IOException {
        CertifiedKey next = CA.issue("api.growing.test", "growing.test");
        put(folder.resolve("growing.test"), next);
        SslBundles bundles = app.context().getBean(SslBundles.class);
        soon().ignoreExceptions().untilAsserted(() -> {
            for (String name : next.info().names()) {
                assertThat(CLIENT.certificate(app.httpsPort(), name))
                        .isEqualTo(next.chain().get(0));
                assertThat(bundles.getBundle(name).getStores().getKeyStore().getCertificateChain("greenlock"))
                        .containsExactlyElementsOf(next.chain());
            }
        });
    }

    @Test
    void filesThatCannotBeServedStopTheStartWithPropertyFileAndCause(@TempDir Path other) throws IOException {
        TestApp.Builder builder = TestApp.builder(other.resolve("store")).properties(site(0, other));
        assertThatThrownBy(builder::start)
                .hasStackTraceContaining("greenlock.sites[0].certificate: '" + other.resolve("fullchain.pem")
                        + "' cannot be used: it does not exist.");

        put(other, CA.issue("one.test"));
        assertThatThrownBy(builder.properties("greenlock.sites[0].domains=two.test")::start)
                .hasStackTraceContaining(
                        "greenlock.sites[0].domains has 'two.test', but its certificate is for one.test");
    }

    private static String[] site(int index, Path site) {
        return new String[] {
            "greenlock.sites[" + index + "].certificate=" + site.resolve("fullchain.pem"),
            "greenlock.sites[" + index + "].private-key=" + site.resolve("privkey.pem")
        };
    }

    private static void put(Path site, CertifiedKey pair) throws IOException {
        Files.createDirectories(site);
        Files.writeString(site.resolve("fullchain.pem"), pair.chainPem());
        Files.writeString(site.resolve("privkey.pem"), pair.privateKeyPem());
    }
}
