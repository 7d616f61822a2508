package dev.greenlock.simulation;

import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Phaser;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;

/**
 * A clock that stands still while any instance works, with the timers that run on it. So no lease and no time-out
 * depends on how fast the machine is.
 */
final class SimulatedTime extends Clock {

    private final Map<CompletableFuture<Boolean>, Instant> timers = new ConcurrentHashMap<>();
    /** Its parties are the test's thread and each task that is queued or running. */
    private final Phaser work = new Phaser(1);

    private volatile Instant now = Instant.now();

    /** Call it only after {@link #awaitIdle}. */
    void advance(Duration by) {
        now = now.plus(by);
    }

    void fireTimers() {
        Map.copyOf(timers).forEach((timer, due) -> {
            if (!due.isAfter(now)) {
                timer.complete(true);
            }
        });
    }

    void awaitIdle() {
        try {
            work.awaitAdvanceInterruptibly(work.arrive(), 3, TimeUnit.MINUTES);
        } catch (InterruptedException | TimeoutException e) {
            throw new AssertionError("The instances do not come to rest at " + now, e);
        }
    }

    /** The threads of one instance. */
    @SuppressWarnings("CollectionUndefinedEquality") // Identity is meant.
    WorkerPools workers() {
        return new WorkerPools() {
            @Override
            public <T> CompletableFuture<T> call(ExecutorService pool, Supplier<T> task) {
                return super.call(new CountedPool(pool), task);
            }

            @Override
            public CompletableFuture<Boolean> after(Duration delay) {
                CompletableFuture<Boolean> timer = track();
                timers.put(timer, now.plus(delay));
                timer.whenComplete((fired, error) -> timers.remove(timer));
                return timer;
            }
        };
    }

    @Override
    public Instant instant() {
        return now;
    }

    @Override
    public ZoneId getZone() {
        return ZoneOffset.UTC;
    }

    @Override
    public Clock withZone(ZoneId zone) {
        return this;
    }

    /** A task counts until what follows it has been handed on, so there is no gap in which all looks idle. */
    private final class CountedPool extends AbstractExecutorService {

        private final ExecutorService pool;

        CountedPool(ExecutorService pool) {
            this.pool = pool;
        }

        @Override
        public void execute(Runnable task) {
            work.register();
            try {
                pool.execute(() -> {
                    try {
                        task.run();
                    } finally {
                        work.arriveAndDeregister();
                    }
                });
            } catch (RejectedExecutionException e) {
                work.arriveAndDeregister();
                throw e;
            }
        }

        @Override
        public void shutdown() {
            pool.shutdown();
        }

        @Override
        public List<Runnable> shutdownNow() {
            return pool.shutdownNow();
        }

        @Override
        public boolean isShutdown() {
            return pool.isShutdown();
        }

        @Override
        public boolean isTerminated() {
            return pool.isTerminated();
        }

        @Override
        public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
            return pool.awaitTermination(timeout, unit);
        }
    }
}
