package dev.greenlock.internal.files;

import static dev.greenlock.internal.files.ServedCertificates.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.RenewalQuery;
import dev.greenlock.SiteStatus;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.OtherCa;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jose4j.json.JsonUtil;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class SitesFileIT {

    private static final String PROPERTY = "greenlock.sites-file";

    @TempDir
    Path folder;

    @Test
    void editsAreServedWithNoRestartAndABrokenOneKeepsTheLastGoodList() throws Exception {
        TestApp.Builder builder = builder("""
                {"defaults": {"agreeToTerms": true, "subscriberEmail": "ops@example.test"},
                 "sites": [{"subject": "one.test", "altnames": ["one.test", "www.one.test"]}]}""").unset("greenlock.agree-to-terms");
        try (LocalCa ca = builder.startCa(LocalCa.builder());
                TestApp app = builder.start()) {
            TlsClient client = TlsClient.trusting(ca.root());
            X509Certificate one = client.certificate(app.httpsPort(), "www.one.test");
            assertThat(ca.accounts().get(0).contacts()).containsExactly("mailto:ops@example.test");

            String bySubject = """
                    {"agreeToTerms": true, "subscriberEmail": "ops@example.test", "sites": {
                      "one.test": {"subject": "one.test", "altnames": ["one.test", "www.one.test"]},
                      "two.test": {"subject": "two.test"}
                    }}""";
            Files.writeString(file(), "\uFEFF" + bySubject.replace("\n", "\r\n"), UTF_16LE);
            app.awaitEvent(GreenlockEvent.Issued.class, "two.test");
            X509Certificate two = client.certificate(app.httpsPort(), "two.test");
            soon().ignoreExceptions().until(() -> inBundle(app, "two.test").equals(two));

            Files.writeString(file(), bySubject.replace("]},", "]}"));
            assertThat(app.awaitEvent(GreenlockEvent.Failed.class, PROPERTY).message())
                    .isEqualTo(PROPERTY + ": '" + file() + "' cannot be used: line 3: a comma or } is missing."
                            + " Correct the file. The last good list stays in service.");
            assertThat(client.certificate(app.httpsPort(), "two.test")).isEqualTo(two);

            Files.writeString(file(), bySubject.replace("\"two.test\"}", "\"two.test\", \"deletedAt\": 1}"));
            soon().until(() -> !inBundle(app, "two.test").equals(two));
            assertThatThrownBy(() -> client.certificate(app.httpsPort(), "two.test"))
                    .isInstanceOf(IOException.class);
            assertThat(client.certificate(app.httpsPort(), "one.test")).isEqualTo(one);
            assertThat(ca.orders()).hasSize(2);
            assertThat(app.events(GreenlockEvent.Failed.class)).hasSize(1);
        }
    }

    @Test
    void dnsModuleGetsAWildcardAndAnEditWithAnUnknownOneChangesNotEvenTheToken(CapturedOutput log) throws Exception {
        try (KnotBackedDigitalOcean api = new KnotBackedDigitalOcean()) {
            TestApp.Builder builder = builder(
                            sites(Map.of("subject", "*.example.test", "challenges", api.challenges("first-s3cret"))))
                    .properties(api.resolverProperty());
            try (LocalCa ca = builder.startCa(LocalCa.builder().dnsResolver(api.nameServer()));
                    TestApp app = builder.start()) {
                app.awaitEvent(GreenlockEvent.Issued.class, "*.example.test");
                assertThat(TlsClient.trusting(ca.root())
                                .get(app.httpsPort(), "shop.example.test", "/")
                                .body())
                        .isEqualTo("hello");

                Files.writeString(
                        file(),
                        sites(
                                Map.of("subject", "*.example.test", "challenges", api.challenges("second-s3cret")),
                                Map.of(
                                        "subject",
                                        "b.test",
                                        "challenges",
                                        Map.of("dns-01", Map.of("module", "acme-dns-01-gandi")))));
                assertThat(app.awaitEvent(GreenlockEvent.Failed.class, PROPERTY).message())
                        .contains("line 1: the DNS module 'acme-dns-01-gandi' is unknown", "DnsProvider bean");
                assertThat(app.greenlock().status())
                        .extracting(SiteStatus::subject)
                        .containsExactly("*.example.test");

                ca.faults().reuseAuthorizations(false);
                app.greenlock().renew(RenewalQuery.all().forced()).join();
                assertThat(api.tokens()).containsExactly("first-s3cret", "first-s3cret");
            }
        }
        assertThat(log).doesNotContain("s3cret");
    }

    @Test
    void anEditLooksOnlyAtTheSitesThatChangedEvenIfTheFirstToUseASharedTokenGoes() throws Exception {
        OtherCa ca = new OtherCa("Example");
        Path lego = Files.createDirectories(folder.resolve("lego/certificates"));
        Map<String, ?> dns = Map.of(
                "dns-01", Map.of("module", "acme-dns-01-digitalocean", "token", "t", "baseUrl", "http://127.0.0.1:1"));
        List<Map<?, ?>> all = new ArrayList<>();
        for (int i = 0; i < 22; i++) {
            CertifiedKey pair = ca.issue("s" + i + ".test");
            Files.writeString(lego.resolve(i + ".crt"), pair.chainPem());
            Files.writeString(lego.resolve(i + ".key"), pair.privateKeyPem());
            all.add(Map.of("subject", "s" + i + ".test", "challenges", dns));
        }
        // Only to put the certificates into the store.
        TestApp.Builder builder = builder(sites(all));
        builder.properties("greenlock.import-from=" + lego.getParent()).start().close();

        Files.writeString(file(), sites(all.subList(0, 20)));
        WatchedStore store = new WatchedStore(folder.resolve("store"));
        List<String> read = certificatesReadByChecks(store);
        try (TestApp app = builder.unset("greenlock.import-from")
                .bean("store", CertificateStore.class, store)
                .start()) {
            // Checks begin in order, so those of the start have begun once this one has.
            Files.writeString(file(), sites(all.subList(0, 21)));
            soon().ignoreExceptions()
                    .until(() -> inBundle(app, "s20.test")
                            .getIssuerX500Principal()
                            .getName()
                            .contains("Example"));
            steadily().until(() -> !read.removeIf(any -> true));

            List<Map<?, ?>> edited = new ArrayList<>(all.subList(1, 22));
            edited.set(4, Map.of("subject", "s5.test", "challenges", dns, "subscriberEmail", "new@example.test"));
            Files.writeString(file(), sites(edited));

            soon().until(() -> read.containsAll(List.of("s5.test", "s21.test")));
            assertThat(read).isSubsetOf("s0.test", "s5.test", "s21.test");
        }
    }

    /** Renewal advice reads them too, whenever it falls due. */
    private static List<String> certificatesReadByChecks(WatchedStore store) {
        List<String> read = new CopyOnWriteArrayList<>();
        store.fail(call -> {
            if (call.matches("read .*/certificates/.*")
                    && !Thread.currentThread().getName().startsWith("greenlock-advice")) {
                read.add(call.substring(call.lastIndexOf('/') + 1));
            }
            return false;
        });
        return read;
    }

    @Test
    void mistakeAtStartUpNamesPropertyFileAndLine() throws IOException {
        assertThatThrownBy(builder("{\"sites\": [\n{\"subject\": \"a b\"}]}")::start)
                .hasStackTraceContaining(PROPERTY + ": '" + file() + "' cannot be used: line 2: 'a b'");
    }

    @Test
    void fileThatIsTooLargeStopsTheStartOrLeavesTheLastGoodList() throws IOException {
        TestApp.Builder builder = builder(sites(Map.of("subject", "a.test")));
        try (TestApp app = builder.start();
                RandomAccessFile sparse = new RandomAccessFile(file().toFile(), "rw")) {
            sparse.setLength((32 << 20) + 1);
            assertThat(app.awaitEvent(GreenlockEvent.Failed.class, PROPERTY).message())
                    .contains("it is larger than 32 MB");
            assertThat(app.greenlock().status()).extracting(SiteStatus::subject).containsExactly("a.test");
        }
        assertThatThrownBy(builder::start).hasStackTraceContaining("it is larger than 32 MB");
    }

    private Path file() {
        return folder.resolve("config.json");
    }

    private TestApp.Builder builder(String content) throws IOException {
        return TestApp.builder(folder.resolve("store")).properties(PROPERTY + "=" + Files.writeString(file(), content));
    }

    private static String sites(Map<?, ?>... sites) {
        return sites(List.of(sites));
    }

    private static String sites(List<Map<?, ?>> sites) {
        return JsonUtil.toJson(Map.of("sites", sites));
    }

    private static X509Certificate inBundle(TestApp app, String name) throws Exception {
        var bundle = app.context().getBean(SslBundles.class).getBundle(name);
        return (X509Certificate)
                bundle.getStores().getKeyStore().getCertificate(bundle.getKey().getAlias());
    }
}
