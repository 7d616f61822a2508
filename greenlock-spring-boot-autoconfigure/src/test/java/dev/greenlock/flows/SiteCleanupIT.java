package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockEvent.Denied;
import dev.greenlock.RenewalQuery;
import dev.greenlock.Site;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.store.CertificateStores;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.FileSystemUtils;

/** Once a site is gone and its limits have run out, the store keeps nothing about it but what {@code remove} promises. */
class SiteCleanupIT extends LocalCaFlow {

    private static final Site SHOP = Site.of("shop.test", "www.shop.test");

    private volatile Approval answer = Approval.allow(SHOP);

    @BeforeEach
    void countEverything() {
        builder.approver(request -> answer).properties("greenlock.acme.limits.certificates-per-domain=50");
    }

    @ParameterizedTest
    @CsvSource({"true,true", "true,false", "false,true", "false,false"})
    void removeLeavesOnlyTheCertificate(boolean added, boolean caGivesAdvice) {
        ca.close();
        ca = builder.startCa(LocalCa.builder().clock(clock).renewalInfo(caGivesAdvice));
        try (TestApp app = builder.start()) {
            CompletableFuture<?> served =
                    added ? app.greenlock().add(SHOP) : app.greenlock().get("shop.test");
            join(served);
            soon().until(() ->
                    traces().stream().filter(key -> key.contains("/due/")).count() == (added ? 2 : 1));
            beToldToWait(app, Duration.ofDays(3));
            answer = Approval.deny();

            assertThat(app.greenlock().remove("shop.test")).isTrue();
            clock.advance(Duration.ofDays(16));

            soon().untilAsserted(() -> {
                clock.advance(Duration.ofHours(1));
                assertThat(traces()).singleElement().asString().endsWith("/certificates/shop.test");
            });
        }
    }

    @Test
    void removingASiteAndAddingItAgainDoesNotEndTheCasRetryAfter() {
        try (TestApp app = builder.start()) {
            join(app.greenlock().add(SHOP));
            beToldToWait(app, Duration.ofDays(3));

            app.greenlock().remove("shop.test");

            assertThatThrownBy(() -> join(app.greenlock().add(Site.of("shop.test"))))
                    .hasMessageContaining("too many");
        }
    }

    @Test
    void aLapsedSiteLeavesNothing() {
        try (TestApp app = builder.start()) {
            inService(app, "shop.test");
            beToldToWait(app, Duration.ofDays(3));
            answer = Approval.deny();

            clock.advance(Duration.ofDays(70));
            app.awaitEvent(Denied.class, "shop.test");
            clock.advance(Duration.ofDays(30));

            soon().untilAsserted(() -> assertThat(traces()).isEmpty());
        }
    }

    @Test
    void aSiteThatLeftTheConfigurationLeavesOnlyItsCertificate() {
        answer = Approval.deny();
        try (TestApp app = builder.domains("shop.test").start()) {
            inService(app, "shop.test");
            soon().until(() -> traces().stream().anyMatch(key -> key.contains("/due/")));
        }
        clock.advance(Duration.ofDays(91));

        try (TestApp app = builder.unset("greenlock.domains").start()) {
            soon().untilAsserted(() ->
                    assertThat(traces()).singleElement().asString().endsWith("/certificates/shop.test"));
            assertThat(app.greenlock().status()).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anInstanceThatNeverLoadedASiteRemovesItByItsSecondName(boolean storedWithoutIndex) throws IOException {
        Path folder = store.resolve(StoreKeys.folder(ca.directory()));
        try (TestApp app = builder.start()) {
            inService(app, "shop.test");
            soon().until(() -> Files.exists(folder.resolve("status-indexed")));
        }
        if (storedWithoutIndex) {
            FileSystemUtils.deleteRecursively(folder.resolve("aliases"));
            Files.delete(folder.resolve("aliases-indexed"));
        }
        answer = Approval.deny();
        WatchedStore watched = new WatchedStore(store);

        try (TestApp app =
                builder.bean("store", CertificateStore.class, watched).start()) {
            assertThat(app.greenlock().remove("www.shop.test")).isTrue();

            assertThat(watched.calls().stream().anyMatch(call -> call.matches("list .*/certificates/")))
                    .isEqualTo(storedWithoutIndex);
            assertThat(app.greenlock().status()).isEmpty();
            assertThat(app.greenlock().remove("www.shop.test")).isFalse();

            watched.calls().clear();
            assertThat(app.greenlock().remove("unknown.test")).isFalse();
            assertThat(watched.calls()).noneMatch(call -> call.matches("list .*/certificates/"));
        }
    }

    @Test
    void anAliasThatACrashLeftBehindRemovesNoSite() {
        try (TestApp app = builder.start();
                Stores stores = Stores.of(new WatchedStore(store), clock)) {
            inService(app, "shop.test");
            String aliases = StoreKeys.folder(ca.directory()) + "/aliases/";
            stores.main()
                    .put(
                            aliases + "former.test",
                            stores.main()
                                    .read(aliases + "www.shop.test", fields -> fields)
                                    .value());

            assertThat(app.greenlock().remove("former.test")).isFalse();

            assertThat(app.greenlock().status()).hasSize(1);
        }
    }

    private void beToldToWait(TestApp app, Duration wait) {
        ca.faults()
                .reply(ProblemReply.of(429, "rateLimited", "too many")
                        .retryAfter(wait)
                        .on(RequestKind.NEW_ORDER));
        assertThat(join(app.greenlock().renew(RenewalQuery.of("shop.test").forced()))
                        .get(0)
                        .error())
                .isPresent();
        ca.faults().reset();
        assertThat(traces()).anyMatch(key -> key.endsWith("/holds/shop.test"));
    }

    private List<String> traces() {
        return CertificateStores.file(store).list("", null, 1000).stream()
                .filter(key -> key.matches(".*(shop.test|/duplicates/).*"))
                .toList();
    }
}
