package dev.greenlock.internal.tls;

import dev.greenlock.internal.support.ConnectionLimit;
import dev.greenlock.internal.support.Threads;
import java.time.Clock;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Counts, caps and times the handshakes that wait for a certificate. None of them holds a thread. */
public final class ParkedHandshakes implements AutoCloseable {

    private static final Log log = LogFactory.getLog(ParkedHandshakes.class);
    private static final Duration WARNING_INTERVAL = Duration.ofMinutes(10);

    private final Duration wait;
    private final int maxWaiting;
    private final Clock clock;
    private final AtomicInteger parked = new AtomicInteger();
    private final AtomicLong nextWarning = new AtomicLong(Long.MIN_VALUE);
    private final ScheduledExecutorService timer = Threads.timer("parking");

    public ParkedHandshakes(Duration wait, int maxWaiting, Clock clock) {
        this.wait = wait;
        this.maxWaiting = maxWaiting;
        this.clock = clock;
    }

    /** How many handshakes are waiting now. */
    public int parked() {
        return parked.get();
    }

    /**
     * Waits for a decision, or answers with an alert when the places or the time run out. Cancelling the result frees
     * the place, and leaves the work behind the decision running.
     */
    CompletableFuture<HandshakeDecision> park(CompletableFuture<HandshakeDecision> decision, ConnectionLimit limit) {
        // The rest are for names that have a certificate, and for the CA that these handshakes wait for.
        int max = Math.min(maxWaiting, limit.share(0.75));
        if (parked.getAndUpdate(count -> count < max ? count + 1 : count) >= max) {
            warnFull(max, limit);
            return CompletableFuture.completedFuture(HandshakeDecision.Alert.INTERNAL_ERROR);
        }
        CompletableFuture<HandshakeDecision> waiting = new CompletableFuture<>();
        waiting.whenComplete((result, cancelled) -> parked.decrementAndGet());
        try {
            Future<?> timeout = timer.schedule(
                    () -> waiting.complete(HandshakeDecision.Alert.INTERNAL_ERROR),
                    wait.toMillis(),
                    TimeUnit.MILLISECONDS);
            waiting.whenComplete((result, cancelled) -> timeout.cancel(false));
            decision.thenAccept(waiting::complete);
        } catch (RejectedExecutionException closed) {
            waiting.complete(HandshakeDecision.Alert.INTERNAL_ERROR);
        }
        return waiting;
    }

    private void warnFull(int max, ConnectionLimit limit) {
        long now = clock.millis();
        long due = nextWarning.get();
        if (max > 0 && now >= due && nextWarning.compareAndSet(due, now + WARNING_INTERVAL.toMillis())) {
            log.warn(max + " handshakes are waiting for certificates, so further first visitors are turned away. If"
                    + " they are real visitors, raise "
                    + (max < maxWaiting ? limit.property() : "greenlock.on-demand.max-waiting")
                    + ". Names that have a certificate are not affected.");
        }
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}
