package dev.greenlock.internal.lifecycle.renewal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.renewal.StoredSchedule.Entry;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.WatchedStore;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AdviceQueueTest {

    private final MovableClock clock = new MovableClock();
    private final Instant start = clock.instant();
    private WatchedStore store;
    private Stores stores;
    private RenewalQueue checks;
    private AdviceQueue queue;

    @BeforeEach
    void open(@TempDir Path folder) {
        store = new WatchedStore(folder);
        stores = Stores.of(store, clock);
        checks = new RenewalQueue(stores.main(), "ca/", clock);
        queue = checks.advice();
    }

    @AfterEach
    void close() {
        stores.close();
    }

    @Test
    void theOldestComesFirstAndAListingBeginsWhereTheLastEnded() {
        plan("a.test", -1);
        plan("b.test", -3);
        plan("c.test", -2);
        plan("later.test", 1);

        assertThat(take(2)).containsExactly("b.test", "c.test");
        assertThat(take(2)).containsExactly("a.test");
        assertThat(take(2)).isEmpty();

        clock.advance(Duration.ofHours(2));
        assertThat(take(2)).containsExactly("later.test");
        queue.rewind();
        assertThat(take(1)).containsExactly("b.test");
    }

    @Test
    void whatIsPlannedForThePastOrPutBackOrMissedByAFailedListingIsFound() {
        assertThat(take(9)).isEmpty();
        plan("a.test", -1);
        queue.putBack(queue.take(9).get(0));
        store.fail(call -> true);
        assertThatThrownBy(() -> take(9)).isInstanceOf(StoreException.class);
        store.heal();

        assertThat(take(9)).containsExactly("a.test");
    }

    @Test
    void whatWasPlannedUnderAClockThatWasAheadGivesWayToACheck() {
        clock.advance(Duration.ofDays(30));
        plan("a.test", 30 * 24 + 6);
        clock.advance(Duration.ofDays(-30));

        checks.replanWhatIsAhead();

        clock.advance(Duration.ofSeconds(2));
        assertThat(checks.due(9)).extracting(Entry::segment).containsExactly("a.test");
        assertThat(store.keys()).noneMatch(key -> key.contains("/ask/"));
    }

    private void plan(String name, int hours) {
        queue.plan(
                StoredCertificate.of(
                        new ManagedSite(Site.of(name), Origin.ON_DEMAND, name),
                        new TestCertificates().issue(name),
                        new StoredCertificate.Provenance(URI.create("https://ca.test"), start, null, null, null)),
                start.plus(Duration.ofHours(hours)));
    }

    private List<String> take(int limit) {
        return queue.take(limit).stream().map(Entry::segment).toList();
    }
}
