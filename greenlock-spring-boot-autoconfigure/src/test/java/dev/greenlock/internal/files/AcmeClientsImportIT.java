package dev.greenlock.internal.files;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.GreenlockEvent;
import dev.greenlock.RenewalQuery;
import dev.greenlock.SiteStatus;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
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

/** What the real Caddy, Traefik, lego and acme.sh have stored is served with no order, and renewed with their account. */
@ExtendWith(OutputCaptureExtension.class)
class AcmeClientsImportIT {

    private static final String SUBJECT = "www.shop.test";
    private static final String SECOND = "shop.test";

    @TempDir
    Path folder;

    private Pebble pebble;
    private AcmeClients clients;

    @BeforeEach
    void startPebble() {
        pebble = Pebble.builder().start();
        clients = new AcmeClients(pebble, folder);
    }

    @AfterEach
    void stopPebble() {
        if (pebble != null) {
            pebble.close();
        }
    }

    @Test
    void caddy(CapturedOutput log) throws IOException {
        assertTakenOver(clients.caddy(SUBJECT), SUBJECT);
        assertThat(log.getOut())
                .contains("a Caddy folder")
                .containsPattern("skipped .*intranet.test.*Caddy's internal CA");
    }

    @Test
    void traefik(CapturedOutput log) throws IOException {
        assertTakenOver(clients.traefik(SUBJECT, SECOND), SECOND);
        assertThat(log.getOut()).contains("Stop Traefik from renewing");
    }

    @Test
    void lego(CapturedOutput log) throws IOException {
        assertTakenOver(clients.lego(SUBJECT, SECOND), SECOND);
        assertThat(log.getOut()).contains("a lego folder");
    }

    @Test
    void acmeSh(CapturedOutput log) throws IOException {
        assertTakenOver(clients.acmeSh(SUBJECT, SECOND), SECOND);
        assertThat(log.getOut()).contains("an acme.sh folder");
    }

    private void assertTakenOver(Path source, String name) throws IOException {
        Map<Path, String> before = OtherToolFolders.snapshot(source);
        // A client that met a hitch has ordered twice.
        long orders = pebble.orders();
        long accounts = pebble.accounts();
        TlsClient client = TlsClient.trusting(pebble.root());
        // With another address, only the site's own can lead to the imported account.
        TestApp.Builder builder = TestApp.builder(folder.resolve("store"))
                .ca(pebble)
                .properties("greenlock.import-from=" + source, "greenlock.email=other@example.test");

        X509Certificate renewed;
        try (TestApp app = builder.start()) {
            X509Certificate imported = client.certificate(app.httpsPort(), name);
            assertThat(app.greenlock().status()).extracting(SiteStatus::subject).containsExactly(SUBJECT);
            app.greenlock().renew(RenewalQuery.all()).join();
            assertThat(pebble.orders()).isEqualTo(orders);

            app.greenlock().renew(RenewalQuery.of(name).forced()).join();
            renewed = app.awaitEvent(GreenlockEvent.Renewed.class, SUBJECT)
                    .certificate()
                    .chain()
                    .get(0);
            assertThat(client.certificate(app.httpsPort(), name))
                    .isEqualTo(renewed)
                    .isNotEqualTo(imported);
        }
        try (TestApp app = builder.start()) {
            assertThat(client.certificate(app.httpsPort(), name)).isEqualTo(renewed);
        }
        assertThat(pebble.orders()).isEqualTo(orders + 1);
        assertThat(pebble.accounts()).isEqualTo(accounts);
        assertThat(OtherToolFolders.snapshot(source)).isEqualTo(before);
    }
}
