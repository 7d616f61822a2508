package dev.greenlock.internal.lifecycle.runtime;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.support.Threads;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * The lifecycle's threads. What strangers can set off has pools of its own, so that a flood of names never queues
 * ahead of a renewal. Every future made here completes, at the latest on {@link #close()}.
 *
 * <p>Not final, so that the simulation can see when all work is done and run the timers on its own clock.
 */
public class WorkerPools implements AutoCloseable {

    public final ExecutorService visitorApprovals = Threads.pool("approve", 16, 4096);
    public final ExecutorService visitorLoads = Threads.pool("load", 8, 4096);
    public final ExecutorService visitorOrders = Threads.pool("order", 32, 2048);
    public final ExecutorService followUps = Threads.pool("follow-up", 2, 1024);
    public final ExecutorService checks = Threads.pool("renewal-check", 32, 100_000);
    public final ExecutorService renewalApprovals = Threads.pool("reapprove", 32, 4096);
    public final ExecutorService renewals = Threads.pool("renew", 32, 100_000);
    public final ExecutorService advice = Threads.pool("advice", 16, 4096);
    public final ExecutorService adviceScheduler = Threads.pool("advice-scheduler", 1, 16);
    public final ExecutorService writes = Threads.pool("write", 32, 100_000);
    public final ExecutorService keys = Threads.pool("key", 2, 256);
    public final ExecutorService scheduler = Threads.pool("scheduler", 1, 16);

    private final ExecutorService deadlines = Threads.pool("deadline", 2, 100_000);
    private final ScheduledExecutorService timer = Threads.timer("timer");
    private final Set<CompletableFuture<?>> open = ConcurrentHashMap.newKeySet();
    private volatile boolean closed;

    /** Runs the task on the pool. A time-out interrupts it. */
    public <T> CompletableFuture<T> call(ExecutorService pool, Supplier<T> task) {
        CompletableFuture<T> result = track();
        try {
            Future<?> running = pool.submit(() -> {
                try {
                    result.complete(task.get());
                } catch (Throwable e) {
                    result.completeExceptionally(e);
                }
            });
            result.whenComplete((value, error) -> {
                if (error instanceof TimedOutException) {
                    running.cancel(true);
                }
            });
        } catch (RejectedExecutionException e) {
            result.completeExceptionally(
                    closed ? stopping() : new GreenlockException("too many names are waiting their turn."));
        }
        return result;
    }

    public <T> CompletableFuture<T> call(ExecutorService pool, Duration limit, Supplier<T> task) {
        CompletableFuture<T> result = call(pool, task);
        CompletableFuture<Boolean> deadline = after(limit);
        // Failed from a pool thread: what follows a time-out may block, and the timer must not.
        deadline.thenRun(() -> run(deadlines, () -> result.completeExceptionally(new TimedOutException())));
        result.whenComplete((value, error) -> deadline.cancel(false));
        return result;
    }

    public CompletableFuture<Boolean> run(ExecutorService pool, Runnable task) {
        return call(pool, () -> {
            task.run();
            return true;
        });
    }

    /** Completes on the timer's thread, so what follows must only hand work on. Can be cancelled. */
    public CompletableFuture<Boolean> after(Duration delay) {
        CompletableFuture<Boolean> result = track();
        try {
            Future<?> pending = timer.schedule(() -> result.complete(true), delay.toMillis(), TimeUnit.MILLISECONDS);
            result.whenComplete((value, error) -> pending.cancel(false));
        } catch (RejectedExecutionException e) {
            result.completeExceptionally(stopping());
        }
        return result;
    }

    /** A future that fails on close, unless it has completed by then. */
    @SuppressWarnings("CollectionUndefinedEquality")
    public // Identity is meant.
    <T> CompletableFuture<T> track() {
        CompletableFuture<T> future = new CompletableFuture<>();
        open.add(future);
        future.whenComplete((value, error) -> open.remove(future));
        if (closed) {
            future.completeExceptionally(stopping());
        }
        return future;
    }

    public boolean isClosed() {
        return closed;
    }

    private static GreenlockException stopping() {
        return new GreenlockException("the application is shutting down.");
    }

    /** Interrupts all work, and gives orders a moment to take their challenges down and free their leases. */
    @Override
    public void close() {
        closed = true;
        List<ExecutorService> pools = List.of(
                timer,
                deadlines,
                scheduler,
                renewalApprovals,
                visitorApprovals,
                visitorLoads,
                followUps,
                checks,
                adviceScheduler,
                advice,
                writes,
                keys,
                visitorOrders,
                renewals);
        pools.forEach(ExecutorService::shutdownNow);
        open.forEach(future -> future.completeExceptionally(stopping()));
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(3);
        try {
            for (ExecutorService pool : pools) {
                pool.awaitTermination(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** A task outlasted its limit. */
    public static final class TimedOutException extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }
}
