package dev.greenlock.internal.lifecycle.ca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.acme.CaSettings;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.support.Digests;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.WatchedStore;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RateLimiterTest {

    private static final ManagedSite SITE =
            new ManagedSite(Site.of("a.shop.co.uk"), SiteStatus.Origin.CONFIGURED, null);
    private static final String DUPLICATES =
            "ca/limits/duplicates/" + Digests.sha256Hex("a.shop.co.uk").substring(0, 32);
    private static final Duration REFILL = Duration.ofDays(7).dividedBy(5);

    private final MovableClock clock = new MovableClock();
    private final WorkerPools workers = new WorkerPools();
    private Stores stores;
    private RateLimiter limiter;

    @BeforeEach
    void open(@TempDir Path folder) {
        stores = Stores.of(new WatchedStore(folder), clock);
        CaSettings ca = new CaSettings(URI.create("https://ca.test"), List.of(), null, null, null, "greenlock.acme");
        limiter = new RateLimiter(
                stores.main(),
                "ca/",
                new LifecycleSettings.Ca(ca, null, null, new LifecycleSettings.Limits(10, 300, 50, 4, 4)),
                workers,
                clock);
    }

    @AfterEach
    void close() {
        workers.close();
        stores.close();
    }

    @Test
    void duplicatesComeBackOneEvery34Hours() {
        IntStream.range(0, 4).forEach(i -> budget().beforeFinalize());
        assertWaits(() -> budget().beforeFinalize(), REFILL);

        clock.advance(REFILL);

        budget().beforeFinalize();
        assertWaits(() -> budget().checkAvailable(), REFILL);
    }

    @Test
    void aBucketThatWasLeftAloneHoldsNoMoreThanItsCapacity() {
        budget().beforeFinalize();
        clock.advance(Duration.ofDays(100));

        IntStream.range(0, 4).forEach(i -> budget().beforeFinalize());

        assertWaits(() -> budget().beforeFinalize(), REFILL);
    }

    @Test
    void failedValidationsComeBackOneEvery12MinutesAndOneIsLeftForTheOperator() {
        IntStream.range(0, 3).forEach(i -> budget().beforeValidation(SITE.namesToOrder()));

        assertWaits(() -> budget().checkAvailable(), Duration.ofMinutes(12));
        limiter.forOrder(SITE, null, Trigger.RESTART, false).beforeValidation(SITE.namesToOrder());
        assertWaits(
                () -> limiter.forOrder(SITE, null, Trigger.RESTART, false).checkAvailable(), Duration.ofMinutes(12));
    }

    @Test
    void theUsesThatTheReleaseListedCarryOverWithWhatHasRefilledSince() {
        list(Duration.ofHours(-40), Duration.ofHours(-3), Duration.ofHours(-2), Duration.ofHours(-1));

        budget().beforeFinalize();

        assertWaits(() -> budget().beforeFinalize(), REFILL.minusHours(3));
        assertThat(stores.main()
                        .read(DUPLICATES, fields -> fields.words("uses"))
                        .value())
                .as("what a rollback reads")
                .hasSize(4);
    }

    @Test
    void aLimitThatWasRaisedForAMillionNamesKeepsItsRecordSmallAndItsCount() {
        TokenBuckets buckets = new TokenBuckets(stores.main(), clock);
        var limit = new TokenBuckets.Limit(DUPLICATES, 70_002, Duration.ofHours(1), "used up");
        list(Collections.nCopies(70_000, Duration.ZERO).toArray(Duration[]::new));

        buckets.take(limit);
        buckets.take(limit);

        assertWaits(() -> buckets.take(limit), Duration.ofHours(1));
        assertThat(stores.main().store().read(DUPLICATES).orElseThrow().length).isLessThan(20_000);
    }

    @Test
    void usesDatedUnderAClockThatWasAheadAgeFromNow() {
        Duration year = Duration.ofDays(365);
        list(year, year, year, year);
        assertWaits(() -> budget().checkAvailable(), REFILL);

        clock.advance(REFILL);

        budget().beforeFinalize();
    }

    @Test
    void whatOneLimitRefusesIsChargedToNoOther() {
        IntStream.range(0, 4).forEach(i -> budget().beforeFinalize());

        assertWaits(() -> budget().beforeFinalize(), REFILL);

        assertThat(stores.main()
                        .read("ca/limits/domains/shop.co.uk", fields -> fields.words("uses"))
                        .value())
                .hasSize(4);
    }

    @Test
    void ordersOnTheirWayHoldTheRoomUnderTheirDomainUntilTheyEnd() {
        List<OrderBudget> open = Stream.generate(this::budget).limit(50).toList();
        open.forEach(OrderBudget::beforeOrder);
        Duration refill = Duration.ofDays(7).dividedBy(50);
        assertWaits(() -> budget().beforeOrder(), refill);

        open.get(0).beforeFinalize();
        open.get(0).releaseReserved();
        assertWaits(() -> budget().beforeOrder(), refill);

        open.get(1).releaseReserved();
        budget().beforeOrder();
    }

    @Test
    void theSameNamesInAnotherOrderAreDuplicates() {
        IntStream.range(0, 4).forEach(i -> budget("a.test", "b.test").beforeFinalize());

        assertWaits(() -> budget("b.test", "a.test").checkAvailable(), REFILL);
    }

    @Test
    void aWildcardsFailedValidationsCountForItsBaseName() {
        IntStream.range(0, 3).forEach(i -> budget("*.shop.test").beforeValidation(List.of("*.shop.test")));

        assertWaits(() -> budget("shop.test").checkAvailable(), Duration.ofMinutes(12));
    }

    @Test
    void aRenewalIsExemptOnlyAtTheCaThatIssuedTheCertificate() {
        limiter.forOrder(SITE, issuedBy("https://ca.test"), Trigger.SCHEDULE, false)
                .beforeFinalize();
        assertThat(stores.main().list("ca/limits/domains/", null, 10)).isEmpty();

        limiter.forOrder(SITE, issuedBy("https://other-ca.test"), Trigger.SCHEDULE, false)
                .beforeFinalize();

        assertThat(stores.main().list("ca/limits/domains/", null, 10)).containsExactly("ca/limits/domains/shop.co.uk");
    }

    @Test
    void anAdvisedRenewalThatTheCaWillNotTakeAsAReplacementLosesItsExemption() {
        IntStream.range(0, 4).forEach(i -> budget().beforeFinalize());
        OrderBudget advised = limiter.forOrder(SITE, issuedBy("https://ca.test"), Trigger.SCHEDULE, true);
        advised.checkAvailable();

        assertWaits(advised::beforeOrderWithoutReplaces, REFILL);
    }

    @Test
    void aLaterAttemptRefundsAStoredOrderThatGaveNoCertificate() {
        budget().beforeFinalize();
        assertThat(stores.main().list("ca/limits/", null, 10)).hasSize(2);

        OrderBudget later = budget();
        later.resume();
        later.notIssued();

        assertThat(stores.main().list("ca/limits/", null, 10)).isEmpty();
    }

    private StoredCertificate issuedBy(String ca) {
        return StoredCertificate.of(
                SITE,
                new TestCertificates().issue(SITE.subject()),
                new StoredCertificate.Provenance(URI.create(ca), clock.instant(), null, null, null));
    }

    private OrderBudget budget(String subject, String... others) {
        Site site = Site.builder(
                        Stream.concat(Stream.of(subject), Stream.of(others)).toList())
                .build();
        return limiter.forOrder(
                new ManagedSite(site, SiteStatus.Origin.CONFIGURED, null), null, Trigger.SCHEDULE, false);
    }

    private void list(Duration... fromNow) {
        String uses = Stream.of(fromNow)
                .map(offset -> "" + clock.instant().plus(offset).toEpochMilli())
                .collect(Collectors.joining(" "));
        stores.main().put(DUPLICATES, Fields.builder().put("uses", uses).build());
    }

    private OrderBudget budget() {
        return limiter.forOrder(SITE, null, Trigger.SCHEDULE, false);
    }

    private void assertWaits(ThrowingCallable use, Duration wait) {
        assertThatThrownBy(use)
                .isInstanceOfSatisfying(
                        OrderDeferredException.class,
                        deferred -> assertThat(deferred.until())
                                .isCloseTo(clock.instant().plus(wait), within(1, ChronoUnit.MINUTES)));
    }
}
