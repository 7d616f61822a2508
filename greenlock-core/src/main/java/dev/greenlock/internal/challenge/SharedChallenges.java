package dev.greenlock.internal.challenge;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.Challenge;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.Stored;
import dev.greenlock.internal.support.Threads;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Every instance's pending answers, through the store. Requests are answered from a snapshot of them all, so that junk
 * costs the store one listing every 50 ms at most, however much of it there is, and cannot crowd the CA out.
 */
final class SharedChallenges implements AutoCloseable {

    private static final String FOLDER = "challenges/";
    private static final int MAX_RECORDS = 2000;
    private static final long READ_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

    /** A late answer costs nothing, a wrong one a failed validation. CAs give up after about 10 seconds. */
    private static final long WAIT_SECONDS = 8;

    /** Far longer than an order, and than clocks differ. What is older was left by a crash. */
    private static final Duration STALE_AFTER = Duration.ofHours(1);

    private final Records records;
    private final Clock clock;
    private final Consumer<Challenge> onStale;
    private final ScheduledExecutorService reader = Threads.timer("challenges");

    /** In a burst of orders the store is busy, and reading their records in turn would outlast the CA's patience. */
    private final ExecutorService loaders = Threads.pool("challenge-load", 32, MAX_RECORDS);

    /** The records of this instance's running orders, whose answers it has in memory. */
    private final Set<String> own = ConcurrentHashMap.newKeySet();

    private volatile Map<String, ChallengeResponse> snapshot = Map.of();
    private @Nullable CompletableFuture<Boolean> nextRead;
    private long lastRead = System.nanoTime() - READ_INTERVAL_NANOS;

    /** Records never change, so each is read once. Used on the reader's thread alone. */
    private Map<String, List<ChallengeResponse>> byRecord = Map.of();

    SharedChallenges(Records records, Clock clock, Consumer<Challenge> onStale) {
        this.records = records;
        this.clock = clock;
        this.onStale = onStale;
    }

    /** Returns the record's key. */
    String put(List<ChallengeResponse> answers) {
        String key = FOLDER + UUID.randomUUID();
        String lines = answers.stream()
                .map(ChallengeResponse::challenge)
                .map(each -> String.join(" ", each.type().name(), each.name(), each.token(), each.keyAuthorization()))
                .collect(Collectors.joining("\n"));
        records.put(
                key,
                Fields.builder()
                        .put("since", clock.instant())
                        .put("answers", lines)
                        .build());
        own.add(key);
        return key;
    }

    void remove(String key) {
        own.remove(key);
        records.delete(key);
    }

    @Nullable
    ChallengeResponse find(String key) {
        return snapshot.get(key);
    }

    /** Completes when the snapshot has all that the store had at this call, or the store has failed or taken too long. */
    synchronized CompletableFuture<Boolean> refresh() {
        if (nextRead == null) {
            try {
                reader.schedule(this::read, lastRead + READ_INTERVAL_NANOS - System.nanoTime(), TimeUnit.NANOSECONDS);
            } catch (RejectedExecutionException closed) {
                return CompletableFuture.completedFuture(false);
            }
            nextRead = new CompletableFuture<Boolean>().completeOnTimeout(false, WAIT_SECONDS, TimeUnit.SECONDS);
        }
        return nextRead;
    }

    private void read() {
        CompletableFuture<Boolean> waiting;
        synchronized (this) {
            waiting = nextRead;
            nextRead = null;
            lastRead = System.nanoTime();
        }
        try {
            Map<String, List<ChallengeResponse>> found = new HashMap<>();
            Map<String, List<ChallengeResponse>> stale = new HashMap<>();
            Instant oldest = clock.instant().minus(STALE_AFTER);
            Map<String, CompletableFuture<List<ChallengeResponse>>> loads = new HashMap<>();
            for (String key : records.list(FOLDER, null, MAX_RECORDS)) {
                if (own.contains(key)) {
                    continue;
                }
                List<ChallengeResponse> cached = byRecord.get(key);
                loads.put(
                        key,
                        cached != null
                                ? CompletableFuture.completedFuture(cached)
                                : CompletableFuture.supplyAsync(() -> load(key), loaders));
            }
            CompletableFuture.allOf(loads.values().toArray(CompletableFuture[]::new))
                    .get();
            for (Map.Entry<String, CompletableFuture<List<ChallengeResponse>>> load : loads.entrySet()) {
                String key = load.getKey();
                List<ChallengeResponse> answers = load.getValue().join();
                boolean old =
                        answers.stream().anyMatch(answer -> answer.createdAt().isBefore(oldest));
                (old ? stale : found).put(key, answers);
            }
            byRecord = found;
            snapshot = found.values().stream()
                    .flatMap(List::stream)
                    .collect(Collectors.toMap(ChallengeResponse::key, answer -> answer, ChallengeResponse::newer));
            stale.forEach((key, answers) -> {
                remove(key);
                answers.forEach(answer -> onStale.accept(answer.challenge()));
            });
        } catch (StoreException | ExecutionException e) {
            // The lifecycle reports a store that is down; a stranger's request must not.
        } catch (InterruptedException closed) {
            Thread.currentThread().interrupt();
        } finally {
            if (waiting != null) {
                waiting.complete(true);
            }
        }
    }

    private List<ChallengeResponse> load(String key) {
        try {
            Stored<List<ChallengeResponse>> stored = records.read(key, SharedChallenges::parse);
            return stored == null ? List.of() : stored.value();
        } catch (RecordLockedException newer) {
            return List.of();
        }
    }

    private static List<ChallengeResponse> parse(Fields fields) {
        Instant createdAt = fields.instant("since");
        return fields.get("answers")
                .lines()
                .map(line -> line.split(" ", 4))
                .map(words -> new Challenge(words[1], ChallengeType.valueOf(words[0]), words[2], words[3]))
                .map(challenge -> ChallengeResponse.of(ChallengeResponse.validate(challenge), createdAt))
                .toList();
    }

    @Override
    public void close() {
        reader.shutdownNow();
        loaders.shutdownNow();
    }
}
