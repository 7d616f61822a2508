package dev.greenlock.internal.store.record;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.internal.store.Stores;
import dev.greenlock.testing.Concurrently;
import dev.greenlock.testing.Folders;
import dev.greenlock.testing.HookedStore;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class RecordsTest {

    @TempDir
    Path folder;

    private final List<String> damage = new CopyOnWriteArrayList<>();
    private HookedStore store;
    private Stores stores;
    private Records records;

    @BeforeEach
    void open() {
        store = new HookedStore(folder);
        stores = Stores.of(store, Clock.systemUTC());
        stores.onDamage((key, message) -> damage.add(key));
        records = stores.main();
    }

    @AfterEach
    void close() {
        stores.close();
    }

    private static Fields count(int value) {
        return Fields.builder().put("count", value).build();
    }

    private static int countIn(Fields fields) {
        return Integer.parseInt(fields.get("count"));
    }

    @Test
    void replaceFailsOnceSomeoneElseHasWritten() {
        records.put("a", count(1));
        Stored<Integer> stale = records.read("a", RecordsTest::countIn);
        assertThat(records.replace("a", stale, count(2))).isTrue();
        assertThat(records.replace("a", stale, count(3))).isFalse();
        assertThat(records.replace("a", stale, null)).isFalse();
        assertThat(records.replace("a", null, count(3))).isFalse();
        assertThat(records.read("a", RecordsTest::countIn).value()).isEqualTo(2);
    }

    @Test
    void concurrentUpdatesAllCount() {
        Concurrently.run(
                5,
                thread -> IntStream.range(0, 10)
                        .forEach(i ->
                                records.update("a", RecordsTest::countIn, old -> count(old == null ? 1 : old + 1))));
        assertThat(records.read("a", RecordsTest::countIn).value()).isEqualTo(50);
    }

    @Test
    void aFailingStoreIsCountedAndAnUnchangedRecordDoesNotTouchIt() {
        records.put("a", count(1));
        store.beforeWrite = key -> {
            throw new IllegalStateException("disk\nfull");
        };
        records.put("a", count(1));
        records.delete("absent");
        assertThatThrownBy(records::checkWritable)
                .isInstanceOf(StoreException.class)
                .hasMessageContaining("disk full");
        assertThat(stores.errors()).isEqualTo(1);
    }

    @Test
    void checkWritableLeavesNothing() {
        records.checkWritable();
        assertThat(Folders.contents(folder)).isEmpty();
    }

    @Test
    void aDamagedRecordIsKeptAndReportedOnceHoweverManyReadIt(CapturedOutput log) {
        records.put("ca/b", count(2));
        Folders.write(folder, "ca/a", "greenlock-record 1\ncount: 1\n");
        Concurrently.run(
                6,
                thread -> assertThat(records.read("ca/a", RecordsTest::countIn)).isNull());

        assertThat(damage).containsExactly("ca/a");
        assertThat(log.getAll()).containsOnlyOnce("The stored record ca/a is damaged: its checksum does not match.");
        assertThat(Folders.contents(folder.resolve("damaged")).values())
                .containsExactly("greenlock-record 1\ncount: 1\n");
        assertThat(records.read("ca/b", RecordsTest::countIn).value()).isEqualTo(2);
    }

    @Test
    void aRecordThatTheParserRejectsIsSetAsideWithoutQuotingItsSecret(CapturedOutput log) {
        records.put("a", Fields.builder().secret("count", "hunter2").build());
        assertThat(records.read("a", RecordsTest::countIn)).isNull();
        assertThat(log.getAll()).contains("NumberFormatException").doesNotContain("hunter2");
    }

    @Test
    void creatingOverDamageSetsItAsideFirst() {
        Folders.write(folder, "a", "junk");
        assertThat(records.replace("a", null, count(1))).isTrue();
        assertThat(Folders.contents(folder.resolve("damaged")).values()).containsExactly("junk");
    }

    @Test
    void damageThatCannotBeCopiedIsNotDeleted() {
        Folders.write(folder, "a", "junk");
        store.beforeWrite = key -> {
            if (key.startsWith("damaged/")) {
                throw new IllegalStateException("full");
            }
        };
        assertThatThrownBy(() -> records.read("a", RecordsTest::countIn)).isInstanceOf(StoreException.class);
        assertThat(folder.resolve("a")).hasContent("junk");
    }

    @Test
    void aNewerFormatIsReportedAndNeverOverwritten() {
        Folders.write(folder, "a", "greenlock-record 2\nanything");
        List<Runnable> uses = List.of(
                () -> records.read("a", RecordsTest::countIn),
                () -> records.replace("a", null, count(1)),
                () -> records.update("a", RecordsTest::countIn, old -> count(1)),
                () -> records.put("a", count(1)),
                () -> records.delete("a"));
        for (Runnable use : uses) {
            assertThatThrownBy(use::run)
                    .isInstanceOf(RecordLockedException.class)
                    .hasMessageContaining("format version 2");
        }
        assertThat(Folders.contents(folder)).isEqualTo(Map.of("a", "greenlock-record 2\nanything"));
    }

    @Test
    void aLeaseExcludesEvenThisInstanceUntilItIsClosedOnAnInterruptedThread() {
        Lease lease = records.tryLease("job");
        assertThat(records.tryLease("job")).isNull();
        Thread.currentThread().interrupt();
        lease.close();
        assertThat(Thread.interrupted()).isTrue();
        assertThat(lease.isHeld()).isFalse();
        assertThat(records.tryLease("job")).isNotNull();
    }

    @Test
    void closingTheStoresReleasesTheirLeases() {
        records.tryLease("job");
        stores.close();
        await().atMost(Duration.ofSeconds(10)).until(() -> store.lease("job", "next", Duration.ofMinutes(1)));
        assertThatThrownBy(() -> records.tryLease("other")).hasMessageContaining("shutting down");
    }

    @Test
    void anOpenLeaseIsExtendedInTheBackground() {
        try (Leases leases = new Leases(Duration.ofSeconds(1))) {
            leases.tryAcquire(store, "job");
            Map<String, String> first = Folders.contents(folder.resolve(".leases"));
            await().atMost(Duration.ofSeconds(30))
                    .ignoreExceptions()
                    .untilAsserted(() -> assertThat(Folders.contents(folder.resolve(".leases")))
                            .hasSize(1)
                            .isNotEqualTo(first));
        }
    }

    @Test
    void aLostLeaseStaysLost() {
        Lease lease = new Lease(store, "job", Duration.ofMillis(50), closed -> {});
        assertThat(lease.isHeld()).isTrue();
        await().atMost(Duration.ofSeconds(30)).until(() -> store.lease("job", "next", Duration.ofMinutes(5)));
        assertThat(lease.isHeld()).isFalse();
        store.release("job", "next");
        assertThat(lease.isHeld()).isFalse();
    }
}
