package dev.greenlock.internal.lifecycle.status;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.DomainStatus.State;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.testing.WatchedStore;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreSummaryTest {

    private static final Instant NOW = Instant.parse("2030-01-01T00:00:00Z");

    private WatchedStore store;
    private Records records;
    private StoreSummary summary;

    @BeforeEach
    void open(@TempDir Path folder) {
        store = new WatchedStore(folder);
        records = Stores.of(store, Clock.systemUTC()).main();
        summary = new StoreSummary(records, "ca/");
    }

    private static Instant day(int day) {
        return NOW.plus(Duration.ofDays(day));
    }

    private static SiteState active(String name, int expiresOn) {
        return new SiteState(
                new ManagedSite(Site.builder(List.of(name)).build(), SiteStatus.Origin.ON_DEMAND, name),
                SiteState.Presence.PRESENT,
                null,
                false,
                new SiteState.Coverage("serial-" + expiresOn, List.of(name), day(expiresOn)),
                Map.of(),
                null);
    }

    private SiteState change(SiteState before, SiteState after) {
        records.put("ca/" + SiteStateRepository.FOLDER + after.site().subject(), after.toFields());
        summary.changed(before, after);
        return after;
    }

    @Test
    void aChangeBehindTheEarliestExpiryIsCountedAndListsNothing() {
        change(null, active("a.test", 10));
        store.calls().clear();

        change(null, active("b.test", 20));

        assertThat(store.calls()).noneMatch(call -> call.startsWith("list ")).contains("write ca/counts");
        assertThat(summary.figures().sites()).containsEntry(State.ACTIVE, 2L);
        assertThat(summary.figures().earliestExpiry()).contains(day(10));
    }

    @Test
    void theEarliestExpiryFollowsEveryChangeThatMovesIt() {
        SiteState a = change(null, active("a.test", 20));
        SiteState b = change(null, active("b.test", 10));
        assertThat(summary.figures().earliestExpiry()).contains(day(10));

        b = change(b, active("b.test", 30));
        assertThat(summary.figures().earliestExpiry()).contains(day(20));

        change(a, a.asRemoved(NOW));
        assertThat(summary.figures().earliestExpiry()).contains(day(30));
        assertThat(summary.figures().sites()).containsEntry(State.ACTIVE, 1L).containsEntry(State.REMOVED, 1L);

        change(b, b.withPresence(SiteState.Presence.MOVED_AWAY));
        assertThat(summary.figures().earliestExpiry()).isEmpty();
    }
}
