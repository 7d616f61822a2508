package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Runs a scheduler's job at the earliest time that has been asked for. Any number of calls queue one run. */
final class Alarm {

    private final WorkerPools workers;
    private final ExecutorService thread;
    private final Clock clock;
    private final Runnable job;
    private final AtomicBoolean queued = new AtomicBoolean();
    private volatile boolean started;
    private @Nullable CompletableFuture<Boolean> timer;
    private long timerNanos;

    Alarm(WorkerPools workers, ExecutorService thread, Clock clock, Runnable job) {
        this.workers = workers;
        this.thread = thread;
        this.clock = clock;
        this.job = job;
    }

    /** Nothing runs before this. */
    void start() {
        started = true;
    }

    void runSoon() {
        if (started && queued.compareAndSet(false, true)) {
            workers.run(thread, () -> {
                queued.set(false);
                job.run();
            });
        }
    }

    synchronized void runAt(Instant time) {
        Duration delay = Times.min(Duration.between(clock.instant(), time), Duration.ofDays(1));
        long nanos = System.nanoTime() + Times.max(delay, Duration.ZERO).toNanos();
        if (timer != null && !timer.isDone() && timerNanos - nanos <= 0) {
            return;
        }
        if (timer != null) {
            timer.cancel(false);
        }
        timerNanos = nanos;
        timer = workers.after(delay.plusMillis(5));
        timer.thenRun(this::runSoon);
    }
}
