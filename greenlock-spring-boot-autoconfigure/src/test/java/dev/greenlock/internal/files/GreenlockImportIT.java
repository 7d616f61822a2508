package dev.greenlock.internal.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.KeyType;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RevocationReason;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.acme.AcmeClient;
import dev.greenlock.internal.acme.CaSettings;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.PlacedOrder;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.OtherCa;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.util.FileSystemUtils;

@ExtendWith(OutputCaptureExtension.class)
class GreenlockImportIT {

    private static final OtherCa OLD = new OtherCa("Example");
    /** Only ever written into files. */
    private static final String STAGING = "https://acme-staging-v02.example.invalid/directory";

    private final MovableClock clock = new MovableClock();
    private Path source;
    private Path store;
    private TestApp.Builder builder;
    private LocalCa ca;

    @BeforeEach
    void prepare(@TempDir Path folder) {
        source = folder.resolve("source");
        store = folder.resolve("store");
        builder = TestApp.builder(store).clock(clock).properties("greenlock.import-from=" + source);
    }

    @AfterEach
    void stopCa() {
        if (ca != null) {
            ca.close();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 4})
    void treeIsServedWithNoOrderAndRenewedWithItsOwnAccount(int version, CapturedOutput log) throws IOException {
        KeyPair account = Keys.generate(version == 2 ? KeyType.RSA_2048 : KeyType.EC_P256);
        startCa(LocalCa.builder());
        URI accountUrl = register(account);
        CertifiedKey pair = new OtherToolFolders(version, source, ca.directory().toString(), account.getPrivate())
                .write(OLD.issue(KeyType.RSA_2048, Duration.ofDays(1), "www.node.test", "node.test"));
        Map<Path, String> before = OtherToolFolders.snapshot(source);
        Path export = store.resolveSibling("export");

        try (TestApp app =
                builder.properties("greenlock.export.directory=" + export).start()) {
            ServedCertificates.soon()
                    .untilAsserted(() -> assertThat(export.resolve("www.node.test/fullchain.pem"))
                            .hasContent(pair.chainPem()));
            assertThat(served(app, "node.test")).isEqualTo(pair.chain().get(0));
            app.greenlock().renew(RenewalQuery.all()).join();
            assertThat(ca.orders()).isEmpty();
            assertThat(log)
                    .contains("a Greenlock " + version + " folder", "took the account", "www.node.test: imported from");

            clock.advance(Duration.ofDays(80));
            app.awaitEvent(GreenlockEvent.Renewed.class, "www.node.test");
            assertThat(ca.orders()).extracting(PlacedOrder::account).containsExactly(accountUrl);
            assertThat(ca.orders().get(0).names()).containsExactlyInAnyOrder("www.node.test", "node.test");
            assertThat(Keys.typeOf(ca.issued().get(0).getPublicKey())).isEqualTo(KeyType.RSA_2048);
            assertThat(ca.accounts()).hasSize(1);
        }
        assertThat(OtherToolFolders.snapshot(source)).isEqualTo(before);
    }

    @Test
    void importLeftSetKeepsNewerCertificatesAndRemovalsAndOutlivesItsFolder(CapturedOutput log) throws IOException {
        OtherToolFolders trees = trees(4);
        trees.write(OLD.issue(KeyType.EC_P256, Duration.ofDays(2), "ours.test"));
        trees.write(OLD.issue(KeyType.EC_P256, Duration.ofDays(2), "theirs.test"));
        trees.write(OLD.issue("removed.test"));
        try (TestApp app = builder.start()) {
            app.greenlock().renew(RenewalQuery.of("ours.test").forced()).join();
            assertThat(app.greenlock().remove("removed.test")).isTrue();
        }

        CertifiedKey renewedByNode = trees.write(OLD.issue("theirs.test"));
        for (int start = 0; start < 2; start++) {
            try (TestApp app = builder.start()) {
                assertThat(served(app, "ours.test")).isEqualTo(ca.issued().get(0));
                assertThat(served(app, "theirs.test"))
                        .isEqualTo(renewedByNode.chain().get(0));
                assertThat(subjects(app)).containsExactly("ours.test", "theirs.test");
            }
            FileSystemUtils.deleteRecursively(source);
        }
        assertThat(ca.orders()).hasSize(1);
        assertThat(log).contains("ours.test: import skipped", "removed.test: import skipped", "It was imported before");
    }

    @Test
    void importLeftSetDoesNotMakeARevokedCertificateGoodAgain() throws IOException {
        OtherToolFolders trees = trees(4);
        CertifiedKey pair;
        try (TestApp node = TestApp.builder(store.resolveSibling("node-store"))
                .ports(builder.httpPort(), builder.httpsPort())
                .ca(ca)
                .domains("leaked.test")
                .start()) {
            pair = trees.write(node.greenlock().get("leaked.test").join().orElseThrow());
        }
        // Not a failed validation: those have a budget, which a renewal in the background could use up.
        ca.faults()
                .reply(ProblemReply.of(400, "rejectedIdentifier", "not today").on(RequestKind.NEW_ORDER));
        try (TestApp app = builder.start()) {
            assertThat(served(app, "leaked.test")).isEqualTo(pair.chain().get(0));
            var revoking = app.greenlock().revoke("leaked.test", RevocationReason.KEY_COMPROMISE);
            assertThatThrownBy(revoking::join).hasMessageContaining("not today");
            assertThat(ca.revocations()).containsKey(pair.chain().get(0));
        }
        ca.faults()
                .reset()
                .renewalWindow(
                        clock.instant().plus(Duration.ofDays(50)),
                        clock.instant().plus(Duration.ofDays(51)));
        try (TestApp app = builder.start()) {
            app.greenlock().renew(RenewalQuery.all()).join();
            assertThat(served(app, "leaked.test")).isNotEqualTo(pair.chain().get(0));
        }
    }

    @Test
    void whatMustNotBeServedIsSkippedWithItsReasonAndTheSiteGetsANewCertificate(CapturedOutput log) throws IOException {
        OtherToolFolders trees = trees(3);
        trees.from(STAGING).write(OLD.issue("staging.test"));
        trees.from("https://other.invalid/acme").write(OLD.issue("other.test"));
        trees.write(new OtherCa("(STAGING) Pretend Pear").issue("misfiled.test"));
        trees.write(OLD.issue(KeyType.EC_P256, Duration.ofDays(91), "expired.test"));
        CertifiedKey mismatched = OLD.issue("mismatched.test");
        trees.write(CertifiedKey.of(Keys.generate(KeyType.EC_P256).getPrivate(), mismatched.chain()));
        trees.write(OLD.issue("deleted.test"), Map.of("deleted", true));
        trees.write(
                OLD.issue("*.gandi.test"),
                Map.of("challenges", Map.of("dns-01", Map.of("module", "acme-dns-01-gandi"))));
        List<String> ordered =
                List.of("expired.test", "misfiled.test", "mismatched.test", "other.test", "staging.test");

        try (TestApp app = builder.start()) {
            for (String name : ordered) {
                assertThat(served(app, name)).isIn(ca.issued());
            }
            assertThat(subjects(app)).isEqualTo(ordered);
        }
        assertThat(log.getOut())
                .containsPattern("staging.test: import skipped the certificate.*it is a staging certificate")
                .containsPattern("misfiled.test: import skipped the certificate.*it is a staging certificate")
                .containsPattern("other.test: import skipped the certificate.*it is from other.invalid/acme")
                .containsPattern("expired.test: import skipped the certificate.*it expired at")
                .containsPattern("mismatched.test: import skipped the certificate.*belongs to no certificate")
                .containsPattern("skipped .*deleted.test.*deleted in Greenlock")
                .containsPattern("skipped the account .*staging")
                .contains("the DNS module 'acme-dns-01-gandi' is unknown", "could not be renewed by dns-01");
    }

    @Test
    void eachNameGoesToTheNewestCertificateAndAConfiguredSiteGetsItsOwn(CapturedOutput log) throws IOException {
        OtherToolFolders trees = trees(2);
        trees.write(OLD.issue(KeyType.EC_P256, Duration.ofDays(9), "a.test", "b.test"));
        CertifiedKey newer = trees.write(OLD.issue("c.test", "b.test"));
        trees.write(OLD.issue(KeyType.EC_P256, Duration.ofDays(8), "b.test"));
        CertifiedKey configured = trees.write(OLD.issue("shop.test", "www.shop.test"));
        trees.from(STAGING).write(OLD.issue("staging.test"));

        try (TestApp app = builder.domains("www.shop.test,shop.test").start()) {
            assertThat(served(app, "b.test")).isEqualTo(newer.chain().get(0));
            assertThat(served(app, "shop.test")).isEqualTo(configured.chain().get(0));
            assertThat(served(app, "staging.test")).isIn(ca.issued());
            app.greenlock().renew(RenewalQuery.all()).join();
            assertThat(subjects(app)).containsExactly("a.test", "c.test", "staging.test", "www.shop.test");
        }
        assertThat(ca.orders())
                .extracting(PlacedOrder::names)
                .containsExactlyInAnyOrder(List.of("a.test"), List.of("staging.test"));
        assertThat(log.getOut()).containsPattern("skipped .*live/b.test.*has a newer certificate");
    }

    @Test
    void dnsTokenIsUsedButNotStoredAndPropertiesTakeItsPlace(CapturedOutput log) throws IOException {
        try (KnotBackedDigitalOcean api = new KnotBackedDigitalOcean()) {
            startCa(LocalCa.builder().dnsResolver(api.nameServer()));
            OtherToolFolders trees = trees(4);
            Map<String, ?> more = Map.of("challenges", api.challenges("file-s3cret"));
            trees.write(OLD.issue("*.a.example.test"), more);
            CertifiedKey second = trees.write(OLD.issue("*.b.example.test"), more);
            try (TestApp app = builder.properties(api.resolverProperty()).start()) {
                app.greenlock()
                        .renew(RenewalQuery.of("*.a.example.test").forced())
                        .join();
            }
            assertThat(log).contains("Before you unset greenlock.import-from, set greenlock.dns.digitalocean.*");

            builder.unset("greenlock.import-from")
                    .approver(request -> Approval.deny())
                    .properties(
                            "greenlock.dns.digitalocean.token=own-s3cret",
                            "greenlock.dns.digitalocean.endpoint=" + api.endpoint());
            try (TestApp app = builder.start()) {
                assertThat(served(app, "x.b.example.test"))
                        .isEqualTo(second.chain().get(0));
                app.greenlock()
                        .renew(RenewalQuery.of("*.b.example.test").forced())
                        .join();
            }
            assertThat(ca.issued()).hasSize(2);
            assertThat(api.tokens()).containsExactly("file-s3cret", "own-s3cret");
        }
        assertThat(OtherToolFolders.snapshot(store).toString() + log).doesNotContain("s3cret");
    }

    @Test
    void folderThatIsMissingOrNotOneOfTheirsStopsTheFirstStart() throws IOException {
        assertThatThrownBy(builder::start)
                .hasStackTraceContaining("greenlock.import-from: '" + source + "' cannot be used: it does not exist.");
        Files.createDirectories(source.resolve("live"));
        assertThatThrownBy(builder::start).hasStackTraceContaining("it holds nothing of an ACME client");
    }

    private void startCa(LocalCa.Builder settings) {
        ca = builder.startCa(settings.clock(clock));
    }

    private OtherToolFolders trees(int version) {
        if (ca == null) {
            startCa(LocalCa.builder());
        }
        return new OtherToolFolders(
                version,
                source,
                ca.directory().toString(),
                Keys.generate(KeyType.EC_P256).getPrivate());
    }

    private URI register(KeyPair account) {
        var settings = new CaSettings(ca.directory(), List.of(ca.root()), null, null, null, "test");
        try (var client = new AcmeClient(settings, "node", Duration.ofSeconds(60), clock)) {
            return client.register(account, OtherToolFolders.EMAIL).url();
        }
    }

    private X509Certificate served(TestApp app, String name) throws IOException {
        return TlsClient.trusting(ca.root(), OLD.root()).certificate(app.httpsPort(), name);
    }

    private static List<String> subjects(TestApp app) {
        return app.greenlock().status().stream()
                .map(SiteStatus::subject)
                .sorted()
                .toList();
    }
}
