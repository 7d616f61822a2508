package dev.greenlock.contract;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.greenlock.spi.CertificateStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * What every {@link CertificateStore} must do. Extend it and implement {@link #connect()}. Each test works in a folder
 * of its own, so the storage need not be emptied in between.
 */
public abstract class CertificateStoreContract {

    private static final Duration LONG = Duration.ofMinutes(10);
    private static final int RACERS = 6;

    private final String folder = "contract-" + UUID.randomUUID() + "/";
    private final String key = folder + "ca/certificates/example.com";
    private CertificateStore store;
    private CertificateStore other;

    /** A new instance on the same storage, as another node would have. Closed after the test if it is closeable. */
    protected abstract CertificateStore connect() throws Exception;

    @BeforeEach
    protected void connectTwoInstances() throws Exception {
        store = connect();
        other = connect();
    }

    @AfterEach
    protected void closeTheInstances() throws Exception {
        for (CertificateStore instance : Arrays.asList(store, other)) {
            if (instance instanceof AutoCloseable closeable) {
                closeable.close();
            }
        }
    }

    @Test
    protected void aKeyNeverWrittenIsAbsent() {
        assertThat(store.read(key)).isEmpty();
        assertThat(store.list(folder, null, 10)).isEmpty();
    }

    @Test
    protected void anyBytesUpToOneMebibyteComeBackUnchanged() {
        byte[] last = null;
        for (int size : new int[] {0, 1, 4096, 1 << 20, 0}) {
            byte[] value = new byte[size];
            new Random(size).nextBytes(value);
            assertThat(store.replace(key, last, value))
                    .as("writing %d bytes", size)
                    .isTrue();
            assertThat(other.read(key).orElseThrow()).isEqualTo(value);
            last = value;
        }
    }

    @Test
    protected void replaceChangesNothingUnlessTheValueIsExactlyTheExpectedOne() {
        assertThat(store.replace(key, bytes("one"), bytes("two"))).isFalse();
        assertThat(store.replace(key, bytes(""), bytes("two"))).isFalse();
        assertThat(store.replace(key, bytes("one"), null)).isFalse();
        assertThat(store.list(folder, null, 10)).isEmpty();
        store.replace(key, null, bytes("one"));

        for (byte[] wrong : Arrays.asList(null, bytes(""), bytes("ONE"), bytes("one "), bytes("one\0"), bytes("on"))) {
            assertThat(other.replace(key, wrong, bytes("two"))).isFalse();
            assertThat(other.replace(key, wrong, null)).isFalse();
            assertThat(other.replace(key, wrong, wrong)).isFalse();
        }
        assertThat(store.read(key).orElseThrow()).isEqualTo(bytes("one"));
    }

    @Test
    protected void replacingAValueByItselfSucceeds() {
        assertThat(store.replace(key, null, null)).isTrue();
        store.replace(key, null, bytes("same"));
        assertThat(store.replace(key, bytes("same"), bytes("same"))).isTrue();
    }

    @Test
    protected void aDeletedKeyIsAbsentUnlistedAndFreeAgain() {
        store.replace(key, null, bytes("one"));
        assertThat(other.replace(key, bytes("one"), null)).isTrue();
        assertThat(store.read(key)).isEmpty();
        assertThat(store.list(folder, null, 10)).isEmpty();
        assertThat(store.replace(key, null, bytes("two"))).isTrue();
    }

    @Test
    protected void theLongestKeysStayDistinct() {
        String stem = folder + "a".repeat(200) + "/" + "b".repeat(198 - folder.length());
        for (String last : List.of("1", "2")) {
            assertThat(store.replace(stem + last, null, bytes(last))).isTrue();
            assertThat(store.lease(stem + last, "token-" + last, LONG)).isTrue();
        }
        assertThat(other.list(folder, null, 10))
                .containsExactly(stem + "1", stem + "2")
                .allMatch(k -> k.length() == 400);
    }

    @Test
    protected void listGivesKeysAtAnyDepthInStringOrderFromAnyPoint() {
        List<String> keys = Stream.of(
                        "a/b", "a-b", "a.b/c", "a0", "a_b", "ab", "_.a", "-", "9", "10", "a/c/d", "a/c-d", "z")
                .map(name -> folder + name)
                .toList();
        keys.forEach(name -> store.replace(name, null, bytes(name)));
        List<String> sorted = keys.stream().sorted().toList();

        assertThat(other.list(folder, null, 100)).isEqualTo(sorted);
        assertThat(other.list(folder, "a", 100)).isEqualTo(sorted);
        assertThat(other.list("", folder, sorted.size())).isEqualTo(sorted);
        assertThat(other.list(folder, "z", 100)).isEmpty();
        for (int i = 0; i < sorted.size(); i++) {
            assertThat(other.list(folder, sorted.get(i), 2))
                    .isEqualTo(sorted.subList(i + 1, Math.min(i + 3, sorted.size())));
        }
        assertThat(other.list(folder, folder + "a/bb", 2)).containsExactly(folder + "a/c-d", folder + "a/c/d");
    }

    @Test
    protected void listLeavesOutFoldersWithSimilarNames() {
        Stream.of("a_/x", "ab/x", "a_b/x", "a_-", "a_0")
                .forEach(name -> store.replace(folder + name, null, bytes(name)));
        assertThat(store.list(folder + "a_/", null, 10)).containsExactly(folder + "a_/x");
    }

    @Test
    protected void oneOfManyWhoCreateOrDeleteAKeyWins() throws Exception {
        for (int round = 0; round < 10; round++) {
            List<Integer> winners = race(i -> instance(i).replace(key, null, bytes("by " + i)));
            assertThat(winners).hasSize(1);
            assertThat(race(i -> instance(i).replace(key, bytes("by " + winners.get(0)), null)))
                    .hasSize(1);
        }
    }

    @Test
    protected void concurrentIncrementsAreNeverLostOrSeenHalfWritten() throws Exception {
        store.replace(key, null, bytes("0"));
        race(i -> {
            for (int done = 0; done < 15; ) {
                byte[] seen = instance(i).read(key).orElseThrow();
                int next = Integer.parseInt(new String(seen, UTF_8)) + 1;
                done += instance(i).replace(key, seen, bytes(String.valueOf(next))) ? 1 : 0;
            }
            return true;
        });
        assertThat(store.read(key).orElseThrow()).isEqualTo(bytes(String.valueOf(RACERS * 15)));
    }

    @Test
    protected void neighboursComingAndGoingDoNotDisturbAKey() throws Exception {
        assertThat(race(i -> IntStream.range(0, 15).allMatch(round -> {
                    String mine = folder + "due/day/hour/" + i;
                    return instance(i).replace(mine, null, bytes("x"))
                            && instance(i + 1).list(folder, null, 100).contains(mine)
                            && instance(i).replace(mine, bytes("x"), null);
                })))
                .hasSize(RACERS);
    }

    @Test
    protected void aLeaseBelongsToItsTokenUntilThatReleasesIt() {
        assertThat(store.lease(key, "first", LONG)).isTrue();
        assertThat(store.lease(key, "second", LONG)).isFalse();
        other.release(key, "second");
        assertThat(other.lease(key, "second", LONG)).isFalse();
        assertThat(other.lease(key, "first", LONG)).isTrue();
        store.release(key, "first");
        store.release(key, "first");
        assertThat(other.lease(key, "second", LONG)).isTrue();
    }

    @Test
    protected void aLeaseThatRanOutPassesOnAndItsOldHolderCannotTouchIt() {
        store.lease(key, "first", Duration.ofMillis(200));
        await().atMost(Duration.ofSeconds(60)).until(() -> other.lease(key, "second", LONG));
        assertThat(store.lease(key, "first", LONG)).isFalse();
        store.release(key, "first");
        assertThat(store.lease(key, "third", LONG)).isFalse();
    }

    @Test
    protected void anExtendedLeaseOutlivesItsFirstDuration() {
        store.lease(key, "first", Duration.ofMillis(200));
        assertThat(store.lease(key, "first", LONG)).isTrue();
        store.lease(key + "-timer", "first", Duration.ofMillis(400));
        await().atMost(Duration.ofSeconds(60)).until(() -> other.lease(key + "-timer", "second", LONG));
        assertThat(other.lease(key, "second", LONG)).isFalse();
    }

    @Test
    protected void oneOfManyTakesAFreeOrExpiredLease() throws Exception {
        for (int round = 0; round < 10; round++) {
            String name = key + round;
            if (round % 2 == 1) {
                store.lease(name, "gone", Duration.ofMillis(1));
                store.lease(name + "-timer", "gone", Duration.ofMillis(20));
                await().atMost(Duration.ofSeconds(60)).until(() -> other.lease(name + "-timer", "next", LONG));
            }
            assertThat(race(i -> instance(i).lease(name, "token-" + i, LONG))).hasSize(1);
        }
    }

    @Test
    protected void leasesAndKeysAreSeparateNameSpaces() {
        assertThat(store.lease(key, "first", LONG)).isTrue();
        assertThat(store.list(folder, null, 10)).isEmpty();
        assertThat(store.replace(key, null, bytes("one"))).isTrue();
        store.release(key, "first");
        assertThat(store.read(key)).isPresent();
    }

    private CertificateStore instance(int racer) {
        return racer % 2 == 0 ? store : other;
    }

    /** The racers that answered true. */
    private static List<Integer> race(IntPredicate attempt) throws Exception {
        ExecutorService threads = Executors.newFixedThreadPool(RACERS);
        try {
            CyclicBarrier start = new CyclicBarrier(RACERS);
            List<Future<Boolean>> results = IntStream.range(0, RACERS)
                    .mapToObj(i -> threads.submit(() -> {
                        start.await();
                        return attempt.test(i);
                    }))
                    .toList();
            List<Integer> winners = new ArrayList<>();
            for (int i = 0; i < RACERS; i++) {
                if (results.get(i).get(2, TimeUnit.MINUTES)) {
                    winners.add(i);
                }
            }
            return winners;
        } finally {
            threads.shutdownNow();
        }
    }

    private static byte[] bytes(String text) {
        return text.getBytes(UTF_8);
    }
}
