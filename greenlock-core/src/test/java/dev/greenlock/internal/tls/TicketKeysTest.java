package dev.greenlock.internal.tls;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.testing.HookedStore;
import dev.greenlock.testing.MovableClock;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Phaser;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TicketKeysTest {

    private static final Duration LIFETIME = Duration.ofHours(8);
    private static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

    private final MovableClock clock = new MovableClock();
    private final List<TicketKeys> instances = new ArrayList<>();
    private HookedStore store;
    private Stores stores;

    @BeforeEach
    void open(@TempDir Path folder) {
        store = new HookedStore(folder);
        stores = Stores.of(store, clock);
    }

    @AfterEach
    void close() {
        instances.forEach(TicketKeys::close);
        stores.close();
    }

    @Test
    void ofInstancesThatAllFindAKeyDueOneWritesIt() {
        List<TicketKeys> all = List.of(start(), start(), start());
        awaitAgreement(all, 2);
        List<TicketKey> before = stored();
        // None may write until all are about to.
        Phaser together = new Phaser(all.size());
        store.beforeWrite = key -> together.arriveAndAwaitAdvance();

        clock.advance(Duration.ofMinutes(61));

        awaitAgreement(all, 3);
        assertThat(stored()).containsAll(before);
        assertThat(all.get(0).inUse().get(0)).isEqualTo(before.get(1));
    }

    @Test
    void deletingTheRecordEndsItsKeysEverywhere() {
        List<TicketKeys> all = List.of(start(), start());
        awaitAgreement(all, 2);
        List<TicketKey> before = stored();

        stores.main().delete("tickets/keys");
        clock.advance(Duration.ofMinutes(1));

        awaitAgreement(all, 2);
        assertThat(all).allSatisfy(keys -> assertThat(keys.inUse()).doesNotContainAnyElementsOf(before));
    }

    @Test
    void aDamagedRecordIsSetAsideAndReplaced() {
        stores.main()
                .put("tickets/keys", Fields.builder().secret("key-00", "short").build());

        TicketKeys keys = start();

        soon().until(() -> !store.list("damaged/", null, 1).isEmpty());
        awaitAgreement(List.of(keys), 2);
    }

    @Test
    void theRingAlwaysHasItsNextKeyAndNoneOlderThanALifetime() {
        TicketKeyRing ring = TicketKeyRing.EMPTY.rotated(START, LIFETIME);
        for (int minutes = 7; minutes < 3000; minutes += 7) {
            Instant now = START.plus(Duration.ofMinutes(minutes));
            assertThat(ring.current(now, LIFETIME)).isNotNull();
            ring = ring.rotated(now, LIFETIME);

            assertThat(ring.keys())
                    .hasSize(Math.min(9, 2 + minutes / 60))
                    .allMatch(key -> key.from().isAfter(now.minus(LIFETIME)));
            assertThat(TicketKeyRing.parse(ring.toFields())).isEqualTo(ring);
        }
    }

    @Test
    void keysFromAnOldBackUpOrAWrongClockAreDropped() {
        for (Duration error : List.of(Duration.ofDays(-2), Duration.ofDays(2))) {
            TicketKeyRing wrong = TicketKeyRing.EMPTY.rotated(START.plus(error), LIFETIME);

            assertThat(wrong.rotated(START, LIFETIME).keys()).hasSize(2).doesNotContainAnyElementsOf(wrong.keys());
        }
    }

    @Test
    void instancesWithDifferentTimeoutsSettleAndEachKeepsToItsOwn() {
        Duration brief = Duration.ofHours(1);
        Instant later = START.plus(Duration.ofMinutes(20));
        TicketKeyRing ring = TicketKeyRing.EMPTY.rotated(START, LIFETIME).rotated(later, brief);

        assertThat(ring.rotated(later, LIFETIME).rotated(later, brief)).isEqualTo(ring.rotated(later, LIFETIME));
        assertThat(ring.keys().get(0).end(brief)).isEqualTo(START.plus(brief));
        assertThat(ring.current(later, LIFETIME).end(LIFETIME)).isEqualTo(later.plus(brief));
        assertThat(ring.toString()).doesNotContain(ring.keys().get(0).secret());
    }

    private TicketKeys start() {
        TicketKeys keys = new TicketKeys(LIFETIME, clock, stores.main());
        instances.add(keys);
        keys.start(() -> {});
        return keys;
    }

    private void awaitAgreement(List<TicketKeys> all, int count) {
        soon().untilAsserted(() -> {
            List<TicketKey> stored = stored();
            assertThat(stored).hasSize(count);
            assertThat(all).allSatisfy(keys -> assertThat(keys.inUse()).containsAll(stored));
        });
    }

    private List<TicketKey> stored() {
        var stored = stores.main().read("tickets/keys", TicketKeyRing::parse);
        return stored == null ? List.of() : stored.value().keys();
    }
}
