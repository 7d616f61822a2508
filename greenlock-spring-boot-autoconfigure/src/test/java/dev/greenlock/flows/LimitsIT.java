package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult.Outcome;
import dev.greenlock.Site;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.Eventually;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.util.FileSystemUtils;

class LimitsIT extends LocalCaFlow {

    @Test
    void aFailedNameBacksOffDelaysNoOtherAndIsRetriedWithNoRestart() {
        ca.faults().failValidation("broken.test", null);
        builder.domains("broken.test")
                .properties("greenlock.sites[0].domains=fine.test", "greenlock.challenges=http-01");
        try (TestApp app = builder.start()) {
            app.awaitEvent(Issued.class, "fine.test");
            for (int failures = 1; failures <= 3; failures++) {
                Failed failed =
                        app.awaitEvents(Failed.class, "broken.test", failures).get(failures - 1);
                long expected = (long) Math.pow(10, failures - 1) * 60;
                assertThat(Duration.between(
                                        clock.instant(), failed.nextAttempt().orElseThrow())
                                .toSeconds())
                        .isBetween(expected - 30, expected * 12 / 10);
                assertThat(app.greenlock().get("broken.test")).failsWithin(TestApp.PATIENCE);
                assertThat(failedValidations()).isEqualTo(failures);
                if (failures == 3) {
                    ca.faults().reset();
                }
                passBackoff(app, "broken.test", failures);
            }

            app.awaitEvent(Issued.class, "broken.test");
        }
    }

    @Test
    void aRestartAfterAFixTriesAtOnceEvenWhenAutomaticRetriesAreUsedUp() {
        ca.faults().failValidation("a.test", null);
        try (TestApp app = builder.domains("a.test").start()) {
            passBackoff(app, "a.test", 1);
            Failed second = awaitFailure(app, "a.test", 2);
            assertThat(second.nextAttempt().orElseThrow())
                    .isAfter(clock.instant().plus(Duration.ofMinutes(9)));
            assertThat(failedValidations()).isEqualTo(3);
            assertThat(app.greenlock().status().get(0).nextAttempt()).isEqualTo(second.nextAttempt());
        }
        ca.faults().reset();
        try (TestApp app = builder.start()) {
            app.awaitEvent(Issued.class, "a.test");
        }
    }

    @Test
    void aCrashLoopStaysInsideTheLimitOnFailedValidations() {
        ca.faults().failValidation("a.test", null);
        builder.domains("a.test");
        String last = "";
        for (int start = 0; start < 5; start++) {
            try (TestApp app = builder.start()) {
                last = awaitFailure(app, "a.test", 1).message();
            }
            clock.advance(Duration.ofMinutes(1));
        }

        assertThat(failedValidations()).isEqualTo(4);
        assertThat(last).contains("held back", "The last failure was", "Open port");
    }

    @Test
    void aLoopThatLosesEachCertificateStaysUnderFiveDuplicatesAndGoesOnAfter34Hours() throws IOException {
        builder.domains("a.test");
        for (int start = 0; start < 4; start++) {
            try (TestApp app = builder.start()) {
                app.awaitEvent(Issued.class, "a.test");
            }
            for (String lost : List.of("certificates", "orders")) {
                FileSystemUtils.deleteRecursively(
                        store.resolve(StoreKeys.folder(ca.directory())).resolve(lost));
            }
        }

        try (TestApp app = builder.start()) {
            assertThat(app.awaitEvent(Failed.class, "a.test").message()).contains("greenlock.acme.limits.duplicates");
            assertThat(ca.orders()).hasSize(4);

            clock.advance(Duration.ofHours(34));
            app.awaitEvent(Issued.class, "a.test");
        }
    }

    @Test
    void aCertificateThatCouldNotBeSavedIsCollectedAgainAfterARestart() {
        WatchedStore watched = new WatchedStore(store);
        watched.fail(call -> call.matches("write .*/certificates/.*"));
        builder.domains("a.test").bean("store", CertificateStore.class, watched);
        for (int start = 0; start < 2; start++) {
            try (TestApp app = builder.start()) {
                app.awaitEvent(Issued.class, "a.test");
                soon().until(() -> requests(RequestKind.RENEWAL_INFO) > 0);
            }
        }
        assertThat(ca.issued()).hasSize(1);
    }

    @Test
    void namesThatFailTogetherAreRetriedAtDifferentTimes() {
        ca.faults().failValidation(null, null);
        builder.approver(request -> Approval.allow()).properties("greenlock.challenges=http-01");
        try (TestApp app = builder.start()) {
            LongSummaryStatistics waits = IntStream.range(0, 12)
                    .mapToLong(i -> {
                        String name = "n" + i + ".test";
                        assertThat(app.greenlock().get(name)).failsWithin(TestApp.PATIENCE);
                        Instant next =
                                app.awaitEvent(Failed.class, name).nextAttempt().orElseThrow();
                        return Duration.between(clock.instant(), next).toMillis();
                    })
                    .summaryStatistics();

            assertThat(waits.getMax() - waits.getMin()).isGreaterThan(2000);
        }
    }

    @Test
    void anOverloadedCasRetryAfterHoldsOtherNamesToo() {
        ca.faults()
                .reply(ProblemReply.of(503, "serverInternal", "not now")
                        .retryAfter(Duration.ofHours(3))
                        .on(RequestKind.NEW_ORDER)
                        .times(1));
        try (TestApp app = builder.approver(request -> Approval.allow()).start()) {
            assertThat(app.greenlock().get("a.test")).failsWithin(TestApp.PATIENCE);

            assertThat(app.greenlock().get("b.test")).failsWithin(TestApp.PATIENCE);

            assertThat(requests(RequestKind.NEW_ORDER)).isEqualTo(1);
        }
    }

    @ParameterizedTest
    @CsvSource({"429,rateLimited", "503,serverInternal"})
    void retryAfterIsHonouredAcrossRestartsAndByForcedRenewals(int status, String type) {
        ca.faults()
                .reply(ProblemReply.of(status, type, "not now")
                        .retryAfter(Duration.ofHours(3))
                        .on(RequestKind.NEW_ORDER)
                        .times(1));
        try (TestApp app = builder.domains("a.test").start()) {
            assertThat(app.awaitEvent(Failed.class, "a.test").message()).contains("not now");
        }
        clock.advance(Duration.ofMinutes(175));
        int requests = ca.requests().size();
        try (TestApp app = builder.start()) {
            assertThat(join(app.greenlock().renew(RenewalQuery.all().forced()))
                            .get(0)
                            .error()
                            .orElseThrow())
                    .contains("not now");
            assertThat(ca.requests()).hasSize(requests);

            clock.advance(Duration.ofMinutes(6));
            app.awaitEvent(Issued.class, "a.test");
        }
    }

    @Test
    void oneNamesRateLimitHoldsNoOtherName() {
        ca.faults()
                .reply(ProblemReply.of(429, "rateLimited", "too many")
                        .retryAfter(Duration.ofDays(1))
                        .on(RequestKind.NEW_ORDER)
                        .forName("a.test"));
        try (TestApp app = builder.approver(request -> Approval.allow()).start()) {
            assertThat(app.greenlock().get("a.test")).failsWithin(TestApp.PATIENCE);

            assertThat(inService(app, "b.test").names()).containsExactly("b.test");
        }
    }

    @Test
    void aFloodOfApprovedNamesStaysInsideTheBudgetAndCannotStarveARenewal() {
        ca.close();
        ca = builder.startCa(LocalCa.builder().clock(clock).renewalInfo(false));
        WatchedStore watched = new WatchedStore(store);
        builder.approver(request -> Approval.allow())
                .bean("store", CertificateStore.class, watched)
                .properties("greenlock.acme.limits.orders=60", "greenlock.on-demand.approver-timeout=60s");
        try (TestApp app = builder.start()) {
            inService(app, "tenant.test");
            Instant due = app.greenlock().status().get(0).renewAt().orElseThrow();
            // Less than the three minutes in which one order comes back.
            clock.moveTo(due.minus(Duration.ofSeconds(100)));
            // More than there are threads for first orders, and none of them ever ends.
            for (int i = 0; i < 200; i++) {
                ca.faults().holdValidation("junk" + i + ".test", null);
            }
            List<CompletableFuture<?>> flood = IntStream.range(0, 200)
                    .<CompletableFuture<?>>mapToObj(
                            i -> app.greenlock().get("junk" + i + ".test").exceptionally(refused -> Optional.empty()))
                    .toList();
            soon().until(() -> ca.orders().size() == 1 + 32);

            clock.moveTo(due.plusSeconds(2));
            app.awaitEvent(Renewed.class, "tenant.test");

            ca.faults().release();
            flood.forEach(Eventually::join);
            assertThat(ca.orders())
                    .as("the first, its renewal, and two thirds of the budget")
                    .hasSize(2 + 40);
            assertThat(watched.keys().stream().filter(key -> key.contains("/attempts/")))
                    .isEmpty();
            assertThat(join(app.greenlock().renew(RenewalQuery.of("tenant.test").forced()))
                            .get(0)
                            .outcome())
                    .isEqualTo(Outcome.RENEWED);
        }
    }

    @Test
    void newCertificatesAreCountedByRegisteredDomainAndRenewalsAreNot() {
        builder.approver(request -> Approval.allow()).properties("greenlock.acme.limits.certificates-per-domain=2");
        try (TestApp app = builder.start()) {
            inService(app, "a.shop.co.uk");
            inService(app, "b.c.shop.co.uk");

            assertThatThrownBy(() -> inService(app, "d.shop.co.uk")).hasMessageContaining("a week for shop.co.uk");
            inService(app, "other.co.uk");
            assertThat(join(app.greenlock()
                                    .renew(RenewalQuery.of("a.shop.co.uk").forced()))
                            .get(0)
                            .outcome())
                    .isEqualTo(Outcome.RENEWED);
            assertThat(ca.orders()).hasSize(4);
        }
    }

    @Test
    void anOutageDoesNotUseTheOrderBudgetUp() {
        ca.faults().reply(ProblemReply.of(500, "serverInternal", "oops").on(RequestKind.NEW_ORDER));
        try (TestApp app = builder.domains("a.test")
                .properties("greenlock.acme.limits.orders=2")
                .start()) {
            for (int failures = 1; failures <= 3; failures++) {
                assertThat(awaitFailure(app, "a.test", failures).message()).contains("oops");
                if (failures == 3) {
                    ca.faults().reset();
                }
                passBackoff(app, "a.test", failures);
            }

            app.awaitEvent(Issued.class, "a.test");
        }
    }

    @Test
    void newAccountsStayInsideTheirBudget() {
        builder.approver(request -> Approval.allow(Site.builder(request.serverName())
                        .email("ops@" + request.serverName())
                        .build()))
                .properties("greenlock.acme.limits.accounts=1");
        try (TestApp app = builder.start()) {
            inService(app, "a.test");

            assertThatThrownBy(() -> inService(app, "b.test")).hasMessageContaining("greenlock.acme.limits.accounts");
            assertThat(ca.accounts()).hasSize(1);
        }
    }

    @Test
    void theRecordsOfANameThatNeverWorkedAreClearedAway() {
        WatchedStore watched = new WatchedStore(store);
        ca.faults().failValidation(null, null);
        try (TestApp app = builder.approver(request -> Approval.allow())
                .bean("store", CertificateStore.class, watched)
                .start()) {
            assertThat(app.greenlock().get("junk.test")).failsWithin(TestApp.PATIENCE);
            assertThat(app.greenlock().status().get(0).lastError()).isPresent();
            soon().until(() -> watched.keys().stream().anyMatch(key -> key.contains("/due/")));

            clock.advance(Duration.ofDays(2));

            soon().until(() -> watched.keys().stream().noneMatch(key -> key.contains("junk.test")));
            assertThat(failedValidations()).isEqualTo(2);
        }
    }
}
