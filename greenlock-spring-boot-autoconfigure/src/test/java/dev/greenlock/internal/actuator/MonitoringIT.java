package dev.greenlock.internal.actuator;

import static dev.greenlock.internal.actuator.MonitoredApp.at;
import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.Greenlock;
import dev.greenlock.KeyType;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Health and metrics, through the life of a site. */
class MonitoringIT {

    private static final String EXPIRY = "greenlock_certificate_expiry_seconds";
    private static final String OVERDUE = "greenlock_renewals_overdue";
    private static final String SHOP = "{origin=\"configured\",subject=\"shop.test\"}";
    private static final String TENANTS = "{origin=\"on-demand\",subject=\"*\"}";
    private static final double DAY = 86_400;

    @TempDir
    Path folder;

    private MonitoredApp site;

    @BeforeEach
    void prepare() {
        site = new MonitoredApp(folder);
    }

    @AfterEach
    void stop() {
        site.close();
    }

    @Test
    void aConfiguredSiteIsPendingThenUpThenOverdueThenDownThenUpAgain() throws Exception {
        site.ca.faults().holdValidation(null, null);
        site.start("greenlock.domains=shop.test");
        awaitHealth("WARNING", 200);
        assertThat(problem("state")).isEqualTo("pending");
        assertThat(site.metric(EXPIRY + SHOP)).isZero();
        assertThat(site.metric(EXPIRY + TENANTS)).isNaN();
        CompletableFuture<Object> visitor = CompletableFuture.supplyAsync(this::visit);
        soon().until(() -> site.metric("greenlock_handshakes_parked") == 1);

        site.ca.faults().release();
        join(visitor);
        awaitHealth("UP", 200);
        soon().until(() -> site.metric(EXPIRY + SHOP) > 89 * DAY);
        assertThat(site.metric("greenlock_certificate_lifetime_seconds" + SHOP)).isBetween(90 * DAY - 1, 90 * DAY);
        assertThat(site.metric("greenlock_orders_seconds_count{outcome=\"issued\"}"))
                .isEqualTo(1);
        assertThat(site.metric("greenlock_orders_seconds_sum{outcome=\"issued\"}"))
                .isPositive();
        assertThat(site.metric("greenlock_handshakes_parked")).isZero();
        assertThat(site.metric(OVERDUE + SHOP)).isZero();
        assertThat(MonitoredApp.matches(
                        "(?m)^(greenlock_\\w+)", site.get("prometheus").body()))
                .containsAll(MonitoredApp.matches("(greenlock_\\w+)", Files.readString(MonitoredApp.RULES)));

        site.ca.faults().failValidation(null, null);
        site.clock.advance(Duration.ofDays(70));
        awaitHealth("WARNING", 200);
        soon().until(() -> problem("lastError") != null);
        assertThat(problem("state")).isEqualTo("overdue");
        assertThat(site.metric(OVERDUE + SHOP)).isEqualTo(1);
        assertThat(site.metric(EXPIRY + SHOP)).isBetween(19 * DAY, 20 * DAY);
        assertThat(site.metric("greenlock_orders_seconds_count{outcome=\"invalid\"}"))
                .isPositive();

        site.ca.faults().reply(ProblemReply.of(429, "rateLimited", "slow down").on(RequestKind.NEW_ORDER));
        site.clock.advance(Duration.ofDays(21));
        awaitHealth("DOWN", 503);
        soon().ignoreExceptions().until(() -> {
            site.clock.advance(Duration.ofMinutes(10));
            return site.metric("greenlock_orders_seconds_count{outcome=\"rate-limited\"}") > 0;
        });
        assertThat(problem("state")).isEqualTo("expired");
        assertThat(site.metric(EXPIRY + SHOP)).isNegative();

        site.ca.faults().reset();
        soon().until(() -> {
            site.clock.advance(Duration.ofMinutes(10));
            return status().equals("UP");
        });
    }

    @Test
    void bootsSslHealthSeesAConfiguredSitesCertificateAndNoTenants() throws Exception {
        // Boot goes by the system's clock, by which these certificates have expired.
        site.clock.moveTo(Instant.now().minus(Duration.ofDays(100)));
        site.start("greenlock.domains=shop.test", "management.health.ssl.enabled=true");
        Greenlock greenlock = site.app.greenlock();
        CertifiedKey shop = join(greenlock.get("shop.test")).orElseThrow();
        CertifiedKey tenant = join(greenlock.get("tenant.test")).orElseThrow();

        soon().until(() -> "OUT_OF_SERVICE".equals(at(site.get("health/ssl"), "status")));
        assertThat(site.get("health/ssl").body())
                .contains(shop.chain().get(0).getSerialNumber().toString(16))
                .doesNotContain(tenant.chain().get(0).getSerialNumber().toString(16));
    }

    @Test
    void theManualListsExactlyTheMetersThatThereAre() throws Exception {
        site.start("greenlock.domains=shop.test");
        soon().until(() -> site.metric(EXPIRY + SHOP) != null);

        assertThat(MonitoredApp.matches(
                        "(?m)^(greenlock_\\w++)(?<!_sum|_max)",
                        site.get("prometheus").body()))
                .containsExactlyInAnyOrderElementsOf(
                        MonitoredApp.matches("`(greenlock_\\w+)`", Files.readString(Path.of("../docs/monitoring.md"))));
    }

    @Test
    void aSiteWhoseFirstOrderFailsIsDownButLiveAndReadyAndItsGaugesFollowTheSitesFile() throws Exception {
        Path file = Files.writeString(folder.resolve("config.json"), sites("shop.test"));
        site.ca.faults().failValidation("shop.test", null);
        site.start("greenlock.sites-file=" + file);

        awaitHealth("DOWN", 503);
        assertThat(problem("state")).isEqualTo("missing");
        assertThat(site.get("health/liveness").status()).isEqualTo(200);
        soon().until(() -> site.get("health/readiness").status() == 200);
        soon().untilAsserted(() -> assertThat(site.metric(EXPIRY + SHOP)).isZero());

        Files.writeString(file, sites("blog.test"));

        soon().untilAsserted(() ->
                assertThat(site.metric(EXPIRY + SHOP.replace("shop", "blog"))).isPositive());
        assertThat(site.get("prometheus").body()).doesNotContain(SHOP);
        awaitHealth("UP", 200);
    }

    @Test
    void tenantsShareOneSeriesAndNeverTakeTheInstanceDown() throws Exception {
        site.start();
        Greenlock greenlock = site.app.greenlock();
        join(greenlock.get("tenant1.test"));
        site.clock.advance(Duration.ofDays(10));
        join(greenlock.get("tenant2.test"));
        join(greenlock.get("stranger.test"));
        soon().untilAsserted(() -> assertThat(site.metric(EXPIRY + TENANTS)).isBetween(79 * DAY, 80 * DAY));
        assertThat(site.metric("greenlock_denials_total")).isEqualTo(1);
        assertThat(site.get("prometheus").body()).doesNotContain("tenant1");

        site.ca.faults().failValidation("tenant1.test", null);
        site.clock.advance(Duration.ofDays(81));
        soon().until(() -> site.metric(OVERDUE + TENANTS) == 1);
        assertThat(site.metric(EXPIRY + TENANTS)).isNegative();
        assertThat(site.metric("greenlock_store_errors_total")).isZero();

        site.store.fail(call -> true);
        assertThat(site.get("greenlock").status()).isEqualTo(503);
        assertThat(site.metric("greenlock_store_errors_total")).isPositive();
        awaitHealth("WARNING", 200);
    }

    @Test
    void aCertificateFromFilesIsOverdueInItsLastSixth() throws Exception {
        Instant now = site.clock.instant();
        CertifiedKey pair =
                new TestCertificates().issue(KeyType.EC_P256, now, now.plus(Duration.ofDays(60)), "own.test");
        site.start();
        site.app.context().getBean(SiteSources.class).setFiles("files", pair);

        site.clock.advance(Duration.ofDays(49));
        assertThat(status()).isEqualTo("UP");
        site.clock.advance(Duration.ofDays(2));
        assertThat(status()).isEqualTo("WARNING");
        soon().untilAsserted(() -> assertThat(site.metric(OVERDUE + "{origin=\"files\",subject=\"own.test\"}"))
                .isEqualTo(1));
    }

    private Object visit() {
        try {
            return TlsClient.trusting(site.ca.root()).certificate(site.app.httpsPort(), "shop.test");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String sites(String name) {
        return "{\"sites\": [{\"subject\": \"" + name + "\", \"altnames\": [\"" + name + "\"]}]}";
    }

    private Object status() throws Exception {
        return at(site.get("health/greenlock"), "status");
    }

    private Object problem(String field) throws Exception {
        return at(site.get("health/greenlock"), "details", "problems", 0, field);
    }

    private void awaitHealth(String status, int http) throws Exception {
        soon().until(this::status, status::equals);
        assertThat(site.get("health/greenlock").status()).isEqualTo(http);
        HttpReply all = site.get("health");
        assertThat(all.status()).isEqualTo(http);
        assertThat(at(all, "status")).isEqualTo(http == 200 ? "UP" : "DOWN");
    }

    @Test
    void theTenantsGaugesAreTrueOfTheWholeStoreAfterARestartWithNoScan() throws Exception {
        site.ca.faults().failValidation("tenant3.test", null, "dns");
        site.start();
        join(site.app.greenlock().get("tenant1.test"));
        site.clock.advance(Duration.ofDays(10));
        join(site.app.greenlock().get("tenant2.test"));
        join(site.app.greenlock().announce("tenant3.test"));
        soon().until(() -> inState("active") == 2 && inState("waiting-for-dns") == 1);
        site.app.close();
        site.store.calls().clear();

        site.start();

        soon().until(() -> inState("active") == 2);
        assertThat(inState("waiting-for-dns")).isEqualTo(1);
        assertThat(site.metric(EXPIRY + TENANTS)).isBetween(79 * DAY, 80 * DAY);
        assertThat(site.store.calls()).noneMatch(call -> call.matches("list .*/(certificates|status)/"));
        assertThat(at(site.get("greenlock/tenant3.test/status"), "state")).isEqualTo("waiting-for-dns");

        site.app.greenlock().remove("tenant1.test");
        assertThat(site.metric(EXPIRY + TENANTS)).isBetween(89 * DAY, 90 * DAY);
        assertThat(List.of(inState("active"), inState("removed"))).containsOnly(1.0);
    }

    @Test
    void aConfiguredSiteThatLacksANameIsAWarning() throws Exception {
        site.ca.faults().failValidation("www.a.test", null);
        site.start("greenlock.domains=a.test,www.a.test");
        join(site.app.greenlock().get("a.test"));

        HttpReply health = site.get("health/greenlock");

        assertThat(at(health, "status")).isEqualTo("WARNING");
        assertThat(at(health, "details", "problems", 0, "state")).isEqualTo("partial");
        assertThat(at(health, "details", "problems", 0, "omittedNames")).isEqualTo(List.of("www.a.test"));
    }

    private double inState(String state) throws IOException {
        return site.metric("greenlock_sites{state=\"" + state + "\"}");
    }
}
