package dev.greenlock.internal.acme.http;

import dev.greenlock.internal.support.Threads;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Runs a refresh in the background, and leaves a CA alone that fails or asks for it. */
public final class KeepAlive implements AutoCloseable {

    /** From Java 20 on the JDK closes a connection after 30 idle seconds; servers mostly allow 60 or more. */
    public static final Duration IDLE = Duration.ofSeconds(25);

    private static final Duration LONGEST_PAUSE = Duration.ofMinutes(10);
    private static final Log log = LogFactory.getLog(KeepAlive.class);

    private final ScheduledExecutorService timer = Threads.timer("acme-keep-alive");
    private final Runnable refresh;
    private final Clock clock;
    private @Nullable Future<?> running;
    private Instant quietUntil = Instant.MIN;
    private Duration pause = IDLE;

    /** @param refresh called every second; it sends a request only when one is due */
    public KeepAlive(Runnable refresh, Clock clock) {
        this.refresh = refresh;
        this.clock = clock;
    }

    public synchronized void start() {
        if (running == null && !timer.isShutdown()) {
            running = timer.scheduleWithFixedDelay(this::tick, 0, 1, TimeUnit.SECONDS);
        }
    }

    public synchronized void stayQuietFor(Duration time) {
        Instant until = clock.instant().plus(time);
        quietUntil = until.isAfter(quietUntil) ? until : quietUntil;
    }

    private synchronized boolean isQuiet() {
        return clock.instant().isBefore(quietUntil);
    }

    private void tick() {
        if (isQuiet()) {
            return;
        }
        try {
            refresh.run();
            pause = IDLE;
        } catch (RuntimeException e) {
            log.debug("Keeping the connection to the CA open: " + e.getMessage());
            stayQuietFor(pause);
            Duration doubled = pause.multipliedBy(2);
            pause = doubled.compareTo(LONGEST_PAUSE) < 0 ? doubled : LONGEST_PAUSE;
        }
    }

    @Override
    public synchronized void close() {
        timer.shutdownNow();
    }
}
