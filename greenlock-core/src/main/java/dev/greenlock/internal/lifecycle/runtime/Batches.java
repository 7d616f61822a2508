package dev.greenlock.internal.lifecycle.runtime;

import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/**
 * Hands a long list of checks to their pool a few at a time. Queued all at once they would overflow it, and a visitor
 * whose certificate is not loaded yet would wait behind every one.
 */
public final class Batches<T> {

    private static final int SIZE = 32;
    private static final Duration WHILE_FULL = Duration.ofSeconds(1);

    private final WorkerPools workers;
    private final Iterator<T> items;
    private final Function<T, CompletableFuture<?>> submit;
    private final CompletableFuture<Boolean> done;

    /** The items under way, and one for those still to come. */
    private final AtomicInteger open = new AtomicInteger(1);

    private Batches(WorkerPools workers, List<T> items, Function<T, CompletableFuture<?>> submit) {
        this.workers = workers;
        this.items = items.iterator();
        this.submit = submit;
        this.done = workers.track();
    }

    /**
     * Completes once every item has ended, well or not. Completing it sooner leaves out the rest.
     *
     * @param submit queues an item's work on {@link WorkerPools#checks}
     */
    public static <T> CompletableFuture<Boolean> submit(
            WorkerPools workers, List<T> items, Function<T, CompletableFuture<?>> submit) {
        Batches<T> batches = new Batches<>(workers, items, submit);
        batches.submitNext();
        return batches.done;
    }

    private void submitNext() {
        for (int i = 0; i < SIZE && items.hasNext() && !done.isDone(); i++) {
            open.incrementAndGet();
            submit.apply(items.next()).whenComplete((result, error) -> ended());
        }
        if (items.hasNext() && !done.isDone()) {
            queueNext();
        } else {
            ended();
        }
    }

    /** Behind this batch, so its turn comes when the pool has begun all of that. */
    private void queueNext() {
        workers.run(workers.checks, this::submitNext).exceptionally(full -> {
            workers.after(WHILE_FULL).thenRun(this::queueNext);
            return false;
        });
    }

    private void ended() {
        if (open.decrementAndGet() == 0) {
            done.complete(true);
        }
    }
}
