package dev.greenlock.internal.lifecycle.runtime;

import static dev.greenlock.testing.Eventually.join;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class BatchesTest {

    /** More than the pool's queue holds. */
    private static final List<Integer> ITEMS =
            IntStream.range(0, 100_100).boxed().toList();

    private final WorkerPools workers = new WorkerPools();
    private final CompletableFuture<Boolean> gate = new CompletableFuture<>();
    private final AtomicInteger submitted = new AtomicInteger();
    private final AtomicInteger ran = new AtomicInteger();

    @AfterEach
    void stop() {
        gate.complete(true);
        workers.close();
    }

    private CompletableFuture<Boolean> submitAll() {
        return Batches.submit(workers, ITEMS, item -> {
            submitted.incrementAndGet();
            return workers.run(workers.checks, () -> {
                gate.join();
                ran.incrementAndGet();
                if (item % 1000 == 0) {
                    throw new IllegalStateException("the store is down");
                }
            });
        });
    }

    @Test
    void everyItemRunsThoughSomeFailAndOtherWorkWaitsBehindOneBatch() {
        CompletableFuture<Boolean> all = submitAll();
        assertThat(submitted).hasValue(32);

        gate.complete(true);
        join(all);
        assertThat(ran).hasValue(ITEMS.size());
    }

    @Test
    void completingItLeavesOutTheRest() {
        submitAll().complete(false);
        gate.complete(true);
        join(workers.run(workers.checks, () -> {}));
        assertThat(submitted).hasValue(32);
    }
}
