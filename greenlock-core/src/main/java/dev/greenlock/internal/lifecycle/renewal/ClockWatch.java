package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import java.time.Clock;
import java.time.Duration;
import java.util.function.Consumer;

/** Notices within a second that the clock has been set, by holding it against the time that has really passed. */
final class ClockWatch {

    private static final Duration JUMP = Duration.ofSeconds(30);

    private final WorkerPools workers;
    private final Clock clock;
    private final Consumer<Duration> onJump;

    /** @param onJump gets how far the clock has moved, which is negative for back; it must only hand work on */
    ClockWatch(WorkerPools workers, Clock clock, Consumer<Duration> onJump) {
        this.workers = workers;
        this.clock = clock;
        this.onJump = onJump;
    }

    void start() {
        watch(offset());
    }

    private void watch(Duration last) {
        workers.after(Duration.ofSeconds(1)).thenRun(() -> {
            Duration offset = offset();
            if (offset.minus(last).abs().compareTo(JUMP) > 0) {
                onJump.accept(offset.minus(last));
            }
            watch(offset);
        });
    }

    private Duration offset() {
        return Duration.ofMillis(clock.millis()).minusNanos(System.nanoTime());
    }
}
