package dev.greenlock.internal.files;

import static dev.greenlock.internal.files.ServedCertificates.awaitServed;
import static dev.greenlock.internal.files.ServedCertificates.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.RenewalQuery;
import dev.greenlock.internal.files.export.Exporter;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.OtherCa;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

@ExtendWith(OutputCaptureExtension.class)
class ExportIT {

    private static final OtherCa OTHER = new OtherCa("Example");
    private static final String NAME = "mail.test";

    @TempDir
    Path folder;

    /** Another library's server, which takes a context once, while beans are being made. */
    @Configuration(proxyBeanMethods = false)
    static class MailServer {
        @Bean
        HttpsServer mailServer(SslBundles bundles) throws IOException {
            HttpsServer server = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
            server.setHttpsConfigurator(
                    new HttpsConfigurator(bundles.getBundle(NAME).createSslContext()));
            server.start();
            return server;
        }

        @Bean
        AutoCloseable mailServerStopper(HttpsServer server) {
            return () -> server.stop(0);
        }
    }

    @Test
    void bundleAndFolderFollowTheFirstCertificateAndEachRenewal(CapturedOutput log) throws Exception {
        int management = FreePorts.next();
        Path export = folder.resolve("export");
        CertifiedKey theirs = OTHER.issue("*.theirs.test");
        Path file = Files.writeString(folder.resolve("theirs.pem"), theirs.chainPem() + theirs.privateKeyPem());
        TestApp.Builder builder = TestApp.builder(folder.resolve("store"))
                .domains("Mail.Test, smtp.test")
                .configuration(MailServer.class)
                .with(TestApp.Feature.ACTUATOR)
                .properties(
                        "greenlock.sites[0].certificate=" + file,
                        "greenlock.export.directory=" + export,
                        "management.server.address=127.0.0.1",
                        "management.server.port=" + management,
                        "management.server.ssl.enabled=true",
                        "management.server.ssl.bundle=" + NAME);
        try (LocalCa ca = builder.startCa(LocalCa.builder());
                TestApp app = builder.start()) {
            TlsClient client = TlsClient.trusting(ca.root(), OTHER.root());
            int mail = app.context().getBean(HttpsServer.class).getAddress().getPort();
            app.awaitEvent(GreenlockEvent.Issued.class, NAME);
            for (int round = 0; round < 3; round++) {
                if (round > 0) {
                    app.greenlock().renew(RenewalQuery.of(NAME).forced()).join();
                }
                X509Certificate current = ca.issued().get(round);
                awaitServed(client, app.httpsPort(), NAME, current);
                soon().ignoreExceptions().untilAsserted(() -> {
                    assertThat(client.certificate(mail, NAME)).isEqualTo(current);
                    assertThat(client.protocols("TLSv1.2").certificate(mail, NAME))
                            .isEqualTo(current);
                    assertThat(client.certificate(management, NAME)).isEqualTo(current);
                    assertThat(read(export.resolve(NAME)).chain().get(0)).isEqualTo(current);
                });
            }
            assertThat(client.get(management, NAME, "/actuator/health").status())
                    .isEqualTo(200);
            assertThat(client.certificate(app.httpsPort(), "a.theirs.test"))
                    .isEqualTo(theirs.chain().get(0));
            assertThat(read(export.resolve("_.theirs.test")).chain()).isEqualTo(theirs.chain());
            assertThat(app.context().getBean(SslBundles.class).getBundleNames()).contains(NAME, "*.theirs.test");
            assertThat(app.events(GreenlockEvent.Failed.class)).isEmpty();
        }
        assertThat(log).doesNotContain("doesn't support SSL reloading");
    }

    @Test
    void bundleOfTheApplicationsOwnWithASitesNameIsLeftAlone(CapturedOutput log) throws Exception {
        CertifiedKey own = OTHER.issue(NAME);
        CertifiedKey site = OTHER.issue(NAME);
        Path ownFile = Files.writeString(folder.resolve("own.pem"), own.chainPem() + own.privateKeyPem());
        Path siteFile = Files.writeString(folder.resolve("site.pem"), site.chainPem() + site.privateKeyPem());
        try (TestApp app = TestApp.builder(folder.resolve("store"))
                .properties(
                        "greenlock.sites[0].certificate=" + siteFile,
                        "spring.ssl.bundle.pem[" + NAME + "].keystore.certificate=file:" + ownFile,
                        "spring.ssl.bundle.pem[" + NAME + "].keystore.private-key=file:" + ownFile)
                .start()) {
            KeyStore keys = app.context()
                    .getBean(SslBundles.class)
                    .getBundle(NAME)
                    .getStores()
                    .getKeyStore();
            assertThat(keys.getCertificateChain("ssl")).containsExactlyElementsOf(own.chain());
            assertThat(log).contains(NAME + ": the application has an SslBundle of this name already");
        }
    }

    @Test
    void bothFilesChangeInOneStepAndOnlyTheOwnerCanReadTheKey() throws IOException {
        Path site = folder.resolve(NAME);
        CertifiedKey previous = OTHER.issue(NAME);
        export(previous);
        for (int round = 0; round < 3; round++) {
            Path resolved = site.resolve("..data").toRealPath();
            CertifiedKey next = OTHER.issue(NAME);
            export(next);
            assertThat(read(site).chain()).isEqualTo(next.chain());
            assertThat(read(resolved).chain()).isEqualTo(previous.chain());
            previous = next;
        }
        for (String file : List.of("fullchain.pem", "privkey.pem")) {
            assertThat(Files.readSymbolicLink(site.resolve(file))).isEqualTo(Path.of("..data", file));
        }
        assertThat(Files.getPosixFilePermissions(site.resolve("privkey.pem")))
                .isEqualTo(PosixFilePermissions.fromString("rw-------"));
        try (Stream<Path> entries = Files.list(site)) {
            assertThat(entries).as("two files, the link and two versions").hasSize(5);
        }

        Path version = site.resolve("..data").toRealPath();
        export(previous);
        assertThat(site.resolve("..data").toRealPath()).as("after a restart").isEqualTo(version);
    }

    @Test
    void someoneElsesFileIsKeptAndTheExportFollowsOnceItIsGone() throws IOException {
        Path theirs = Files.createDirectories(folder.resolve(NAME)).resolve("privkey.pem");
        Files.writeString(theirs, "precious");
        List<String> reports = new CopyOnWriteArrayList<>();
        CertifiedKey pair = OTHER.issue(NAME);
        try (Exporter exporter = new Exporter(folder.toString(), (subject, message) -> reports.add(message))) {
            exporter.export(NAME, pair);
            exporter.export(NAME, pair);
            soon().until(() -> !reports.isEmpty());
            assertThat(theirs).hasContent("precious");
            Files.delete(theirs);
            soon().ignoreExceptions()
                    .until(() -> read(folder.resolve(NAME)).chain().equals(pair.chain()));
        }
        assertThat(reports).singleElement().asString().contains("something else wrote its privkey.pem");
    }

    @Test
    void directoryThatIsAFileIsRefusedAtOnce() throws IOException {
        Path file = Files.createFile(folder.resolve("file"));
        assertThatThrownBy(() -> new Exporter(file.toString(), (subject, message) -> {}))
                .hasMessageStartingWith(
                        "greenlock.export.directory: '" + file + "' cannot be used: it is not a folder.");
    }

    private void export(CertifiedKey pair) {
        try (Exporter exporter = new Exporter(folder.toString(), (subject, message) -> {})) {
            exporter.export(NAME, pair);
        }
    }

    /** Fails unless the two files match. */
    private static CertifiedKey read(Path site) {
        return new PemSite("export", site + "/fullchain.pem", site + "/privkey.pem", null).current();
    }
}
