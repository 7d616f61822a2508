package dev.greenlock.internal.files;

import static dev.greenlock.internal.files.ServedCertificates.awaitServed;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.GreenlockEvent;
import dev.greenlock.RenewalQuery;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** The real certbot, against Pebble. */
@ExtendWith(OutputCaptureExtension.class)
class CertbotIT {

    @TempDir
    Path folder;

    private Pebble pebble;
    private TlsClient client;

    @BeforeEach
    void startPebble() {
        pebble = Pebble.builder().start();
        client = TlsClient.trusting(pebble.root());
    }

    @AfterEach
    void stopPebble() {
        if (pebble != null) {
            pebble.close();
        }
    }

    @Test
    void itsTreeIsServedWithNoOrderAndRenewedWithItsAccount(CapturedOutput log) throws IOException {
        certbot("-d", "www.shop.test", "-d", "shop.test");
        certbot("-d", "www.shop.test", "-d", "shop.test", "--duplicate");
        certbot("-d", "rsa.test", "--key-type", "rsa");
        Map<Path, String> before = OtherToolFolders.snapshot(folder.resolve("etc"));
        TestApp.Builder builder = TestApp.builder(folder.resolve("store"))
                .ca(pebble)
                .domains("rsa.test")
                .properties("greenlock.import-from=" + folder.resolve("etc"), "greenlock.email=ops@example.test");

        X509Certificate renewed;
        try (TestApp app = builder.start()) {
            assertThat(client.certificate(app.httpsPort(), "shop.test")).isEqualTo(live("www.shop.test-0001"));
            assertThat(client.certificate(app.httpsPort(), "rsa.test")).isEqualTo(live("rsa.test"));
            assertThat(app.greenlock().status())
                    .extracting(SiteStatus::subject)
                    .containsExactlyInAnyOrder("www.shop.test", "rsa.test");
            app.greenlock().renew(RenewalQuery.all()).join();
            assertThat(pebble.orders()).isEqualTo(3);

            app.greenlock().renew(RenewalQuery.of("shop.test").forced()).join();
            renewed = app.awaitEvent(GreenlockEvent.Renewed.class, "www.shop.test")
                    .certificate()
                    .chain()
                    .get(0);
            assertThat(client.certificate(app.httpsPort(), "shop.test")).isEqualTo(renewed);
        }
        try (TestApp app = builder.start()) {
            assertThat(client.certificate(app.httpsPort(), "shop.test")).isEqualTo(renewed);
        }
        assertThat(pebble.orders()).isEqualTo(4);
        assertThat(pebble.accounts()).isEqualTo(1);
        assertThat(OtherToolFolders.snapshot(folder.resolve("etc"))).isEqualTo(before);
        assertThat(log.getOut())
                .contains("a certbot folder", "took the account", "Sites taken: 2 of 2", "Sites taken: 0 of 2")
                .containsPattern("skipped .*live/www.shop.test'.*has a newer certificate");
    }

    @Test
    void itsRenewalsAreFollowedThroughItsLinks() throws IOException {
        certbot("-d", "links.test");
        Path live = folder.resolve("etc/live/links.test");
        try (TestApp app = TestApp.builder(folder.resolve("store"))
                .properties(
                        "greenlock.sites[0].certificate=" + live.resolve("fullchain.pem"),
                        "greenlock.sites[0].private-key=" + live.resolve("privkey.pem"))
                .start()) {
            X509Certificate first = client.certificate(app.httpsPort(), "links.test");
            certbot("-d", "links.test", "--force-renewal");
            assertThat(live("links.test")).isNotEqualTo(first);
            awaitServed(client, app.httpsPort(), "links.test", live("links.test"));
        }
    }

    private X509Certificate live(String name) throws IOException {
        return Pem.certificates(Files.readAllBytes(folder.resolve("etc/live/" + name + "/cert.pem")))
                .get(0);
    }

    private void certbot(String... arguments) {
        new AcmeClients(pebble, folder).certbot(arguments);
    }
}
