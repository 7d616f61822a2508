package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.Diagnosis;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.GreenlockEvent.Revoked;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.RenewalResult.Outcome;
import dev.greenlock.RevocationReason;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.AcmeEndpoint;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GreenlockBeanIT extends PebbleFlow {

    @BeforeEach
    void approveTenants() {
        builder.approver(request -> request.serverName().startsWith("tenant") ? Approval.allow() : Approval.deny());
        pebble.dns("add-a", Map.of("host", "broken.test", "addresses", List.of("127.0.0.2")));
    }

    @Test
    void getIsEmptyWhenDeniedWaitsForIssuanceAndThenAnswersAtOnce() throws IOException {
        try (TestApp app = builder.start()) {
            Greenlock greenlock = app.greenlock();
            assertThat(join(greenlock.get("stranger.test"))).isEmpty();
            assertThat(join(greenlock.get("not a name"))).isEmpty();

            CertifiedKey pair = join(greenlock.get(" Tenant.TEST. ")).orElseThrow();

            assertThat(greenlock.get("tenant.test"))
                    .isCompletedWithValueMatching(
                            again -> again.orElseThrow().info().equals(pair.info()));
            assertThat(served(app, "tenant.test")).isEqualTo(pair.info());
            assertThat(Pem.certificates(pair.chainPem())).isEqualTo(pair.chain());
            assertThat(Keys.matches(
                            Pem.privateKey(pair.privateKeyPem()), pair.chain().get(0)))
                    .isTrue();
        }
    }

    @Test
    void getAnswersAtOnceWithAStaleCertificateAndRenewsItInTheBackground() {
        MovableClock clock = new MovableClock();
        try (TestApp app = builder.clock(clock)
                .properties("greenlock.renewal.check-interval=1d")
                .start()) {
            CertificateInfo first =
                    join(app.greenlock().get("tenant.test")).orElseThrow().info();
            pebble.proxy().on(AcmeEndpoint.NEW_ORDER).hang();
            clock.moveTo(first.notAfter().minus(Duration.ofDays(1)));

            assertThat(app.greenlock().get("tenant.test"))
                    .isCompletedWithValueMatching(
                            stale -> stale.orElseThrow().info().equals(first));
            pebble.proxy().reset();
            app.awaitEvent(Renewed.class, "tenant.test");
        }
    }

    @Test
    void anAddedSiteIsServedAtOnceAndAfterARestartUntilItIsRemoved() throws IOException {
        CertificateInfo added;
        try (TestApp app = builder.start()) {
            assertRefused(app, "www.added.test");
            added = join(app.greenlock().add(Site.of("added.test", "www.added.test")))
                    .info();
            assertThat(served(app, "www.added.test")).isEqualTo(added);
        }
        try (TestApp app = builder.start()) {
            assertThat(served(app, "www.added.test")).isEqualTo(added);

            assertThat(app.greenlock().remove("WWW.added.test")).isTrue();

            assertRefused(app, "added.test");
            assertThat(app.greenlock().status()).isEmpty();
            assertThat(app.greenlock().remove("added.test")).isFalse();
        }
        try (TestApp app = builder.start()) {
            assertRefused(app, "added.test");
            assertThat(join(app.greenlock().add(Site.of("added.test", "www.added.test")))
                            .info())
                    .isEqualTo(added);
            assertThat(orders()).isEqualTo(1);
        }
    }

    @Test
    void addAndRemoveRefuseWhatCannotWork() {
        try (TestApp app = builder.domains("own.test").start()) {
            Greenlock greenlock = app.greenlock();

            assertThatThrownBy(() -> greenlock.add(Site.of("x.test", "own.test")))
                    .hasMessageContaining("already belongs");
            assertThatThrownBy(() -> greenlock.add(Site.of("*.x.test"))).hasMessageContaining("greenlock.dns.provider");
            assertThatThrownBy(() -> greenlock.remove("own.test")).hasMessageContaining("configured");
            assertThat(greenlock.status()).extracting(SiteStatus::subject).containsExactly("own.test");
        }
    }

    @Test
    void renewGivesOneResultForEachSiteAndAFailureStopsNoOther() throws IOException {
        builder.domains("broken.test")
                .properties("greenlock.sites[0].domains=own.test, www.own.test", "greenlock.challenges=http-01");
        try (TestApp app = builder.start()) {
            Greenlock greenlock = app.greenlock();
            CertificateInfo own = served(app, "own.test");
            served(app, "tenant.test");
            app.awaitEvent(Failed.class, "broken.test");

            assertThat(join(greenlock.renew(RenewalQuery.of("own.test", "www.own.test", "stranger.test"))))
                    .extracting(RenewalResult::subject, RenewalResult::outcome)
                    .containsExactly(tuple("own.test", Outcome.NOT_DUE), tuple("stranger.test", Outcome.DENIED));
            assertThat(join(greenlock.renew(
                            RenewalQuery.of("own.test").dueBefore(Instant.now().plusSeconds(3600)))))
                    .extracting(RenewalResult::outcome)
                    .containsExactly(Outcome.NOT_DUE);

            List<RenewalResult> results =
                    join(greenlock.renew(RenewalQuery.all().dueBefore(own.notAfter())));

            assertThat(results)
                    .extracting(RenewalResult::subject, RenewalResult::outcome)
                    .containsExactly(
                            tuple("broken.test", Outcome.FAILED),
                            tuple("own.test", Outcome.RENEWED),
                            tuple("tenant.test", Outcome.RENEWED));
            assertThat(results.get(0).error().orElseThrow()).contains("http-01 validation of broken.test failed");
            assertThat(results.get(1).certificate())
                    .contains(served(app, "own.test"))
                    .isNotEqualTo(Optional.of(own));
        }
    }

    @ParameterizedTest
    @CsvSource({"KEY_COMPROMISE,1", "SUPERSEDED,4"})
    void revokeRevokesAndServesANewKey(RevocationReason reason, int code) throws IOException {
        try (TestApp app = builder.start()) {
            X509Certificate old = served(app, "tenant.test").chain().get(0);

            CertifiedKey replacement =
                    join(app.greenlock().revoke("tenant.test", reason)).orElseThrow();

            assertThat(pebble.status(old)).contains("Revoked").containsPattern("\"Reason\": *" + code);
            assertThat(served(app, "tenant.test")).isEqualTo(replacement.info());
            assertThat(replacement.chain().get(0).getPublicKey()).isNotEqualTo(old.getPublicKey());
            assertThat(app.awaitEvent(Revoked.class, "tenant.test").reason()).isEqualTo(reason);
            assertThatThrownBy(() -> join(app.greenlock().revoke("stranger.test", reason)))
                    .hasMessageContaining("no site");
        }
    }

    @Test
    void statusListsEveryKindOfSiteInPages() throws IOException {
        try (TestApp app = builder.domains("broken.test").start()) {
            Greenlock greenlock = app.greenlock();
            join(greenlock.add(Site.of("added.test")));
            CertificateInfo tenant = served(app, "tenant.test");
            app.awaitEvent(Failed.class, "broken.test");
            soon().until(() -> greenlock.status().get(1).lastError().isPresent());

            List<SiteStatus> all = greenlock.status();

            assertThat(all)
                    .extracting(SiteStatus::subject, SiteStatus::origin)
                    .containsExactly(
                            tuple("added.test", Origin.ADDED),
                            tuple("broken.test", Origin.CONFIGURED),
                            tuple("tenant.test", Origin.ON_DEMAND));
            assertThat(all.get(1).certificate()).isEmpty();
            assertThat(all.get(1).nextAttempt().orElseThrow()).isAfter(Instant.now());
            assertThat(all.get(2).certificate()).contains(tenant);
            assertThat(all.get(2).renewAt().orElseThrow()).isBetween(tenant.notBefore(), tenant.notAfter());
            assertThat(greenlock.status(null, 2)).isEqualTo(all.subList(0, 2));
            assertThat(greenlock.status("broken.test", 2)).isEqualTo(all.subList(2, 3));
        }
    }

    @Test
    void aSiteMayKeepItsCertificateInAnotherStoreBean(@TempDir Path vaultFolder) throws IOException {
        WatchedStore vault = new WatchedStore(vaultFolder);
        builder.bean("vault", CertificateStore.class, vault)
                .domains("own.test")
                .properties(
                        "greenlock.store.type=file",
                        "greenlock.sites[0].domains=secret.test",
                        "greenlock.sites[0].store=vault");
        try (TestApp app = builder.start()) {
            served(app, "own.test");
            served(app, "secret.test");

            assertThat(vault.keys())
                    .anyMatch(key -> key.endsWith("certificates/secret.test"))
                    .noneMatch(key -> key.contains("own.test"));
            assertThat(new WatchedStore(store).keys()).noneMatch(key -> key.endsWith("certificates/secret.test"));
        }
    }

    @Test
    void diagnoseNamesTheFaultInAnInvalidName() {
        try (TestApp app = builder.start()) {
            Diagnosis diagnosis = app.greenlock().diagnose("https://shop.test");

            assertThat(diagnosis.isBlocked()).isTrue();
            assertThat(diagnosis.findings().get(0).message()).contains("host name alone");
        }
    }
}
