package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockEvent.Expiring;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.KeyType;
import dev.greenlock.testing.EncryptionFixtures;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class InstalledCertificatesIT extends SharedStoreFlow {

    private static final TestCertificates THEIRS = new TestCertificates();

    private CertifiedKey validFor(Duration time, String... names) {
        return THEIRS.issue(
                KeyType.EC_P256,
                clock.instant().minusSeconds(60),
                clock.instant().plus(time),
                names);
    }

    private static CertificateInfo install(TestApp app, String name, CertifiedKey pair) {
        return app.greenlock().install(name, pair.chainPem(), pair.privateKeyPem());
    }

    @Test
    void itIsStoredEncryptedAndServedByEveryInstanceUntilItIsRemoved() throws IOException {
        String key = "greenlock.store.encryption-key=" + EncryptionFixtures.OLD;
        TestApp first = start(node().properties(key));
        TestApp second = start(node().properties(key));
        CertifiedKey own = validFor(Duration.ofDays(300), "*.customer.test");

        install(first, "www.customer.test", own);

        assertThat(folder.resolve("installed/www.customer.test")).content().doesNotContain("PRIVATE KEY");
        assertThat(second.greenlock().status("www.customer.test").validUntil())
                .contains(own.info().notAfter());
        check(second);
        soon().until(() -> own.info().equals(inMemory(second, "www.customer.test")));
        assertThat(TlsClient.trusting(THEIRS.root())
                        .certificate(start(node().properties(key)).httpsPort(), "www.customer.test"))
                .isEqualTo(own.chain().get(0));
        assertThat(join(second.greenlock().get("other.customer.test"))).isEmpty();

        assertThat(second.greenlock().remove("www.customer.test")).isTrue();
        check(first);
        soon().until(() -> inMemory(first, "www.customer.test") == null);
        assertThat(ca.orders()).isEmpty();
    }

    @Test
    void itIsWarnedAboutAndAnOrderedOneIsReadyWhenItExpiresWhereTheNameIsApproved() {
        TestApp app = start(node());
        CertifiedKey own = validFor(Duration.ofDays(60), "shop.test", "stranger.test");
        install(app, "shop.test", own);
        install(app, "stranger.test", own);

        clock.advance(Duration.ofDays(55));
        check(app);
        app.awaitEvent(Expiring.class, "shop.test");
        assertThat(ca.orders()).isEmpty();

        clock.advance(Duration.ofHours(4 * 24 + 12));
        check(app);
        CertificateInfo ordered = app.awaitEvent(Issued.class, "shop.test").certificate();
        assertThat(get(app, "shop.test")).isEqualTo(own.info());

        clock.advance(Duration.ofDays(1));
        assertThat(get(app, "shop.test")).isEqualTo(ordered);
        assertThat(join(app.greenlock().get("stranger.test"))).isEmpty();
    }

    @Test
    void whatWouldNotServeIsRefusedWithNoWordOfTheKey() {
        TestApp app = start(node().domains("own.test"));
        CertifiedKey good = validFor(Duration.ofDays(9), "a.test", "own.test");
        Greenlock greenlock = app.greenlock();
        String keyLine = good.privateKeyPem().lines().toList().get(1);

        assertThatThrownBy(() -> greenlock.install(
                        "a.test",
                        good.chainPem(),
                        validFor(Duration.ofDays(9), "a.test").privateKeyPem()))
                .hasMessageContaining("belongs to no certificate");
        assertThatThrownBy(() -> greenlock.install("a.test", good.privateKeyPem(), good.chainPem()))
                .hasMessageContaining("chain cannot be read")
                .hasMessageNotContaining(keyLine);
        assertThatThrownBy(() -> install(app, "b.test", good)).hasMessageContaining("not for this name");
        assertThatThrownBy(() -> install(app, "a.test", validFor(Duration.ofSeconds(-30), "a.test")))
                .hasMessageContaining("valid only from");
        assertThatThrownBy(() -> install(app, "own.test", good)).hasMessageContaining("configured");
        assertThatThrownBy(() -> install(app, "*.a.test", good)).hasMessageContaining("not a host name");
        assertThat(inMemory(app, "a.test")).isNull();

        String asWindowsSavesIt = "\uFEFF" + good.chainPem().replace("\n", "\r\n");
        assertThat(greenlock.install("A.test.", asWindowsSavesIt, good.privateKeyPem()))
                .isEqualTo(good.info());
    }

    @Test
    void aClockThatIsAYearAheadForAWhileDeletesNoCustomersKey() {
        TestApp app = start(node());
        CertifiedKey own = validFor(Duration.ofDays(200), "own.test");
        install(app, "own.test", own);

        clock.advance(Duration.ofDays(365));
        steadily().until(() -> {
            check(app);
            return Files.exists(folder.resolve("installed/own.test"));
        });
        clock.advance(Duration.ofDays(-365));
        assertThat(inMemory(app, "own.test")).isEqualTo(own.info());
    }
}
