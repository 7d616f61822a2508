package dev.greenlock.internal.tls;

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
    private static final Duration BETWEEN_WARNINGS = Duration.ofMinutes(10);

    private final Duration wait;
    private final int places;
    private final Clock clock;
    private final AtomicInteger parked = new AtomicInteger();
    private final AtomicLong nextWarning = new AtomicLong(Long.MIN_VALUE);
    private final ScheduledExecutorService timer = Threads.timer("parking");

    public ParkedHandshakes(Duration wait, int places, Clock clock) {
        this.wait = wait;
        this.places = places;
        this.clock = clock;
    }

    /** How many handshakes are waiting now. */
    public int parked() {
        return parked.get();
    }

    /**
     * Waits for a choice, or answers with an alert when the places or the time run out. Cancelling the result frees
     * the place, and leaves the work behind the choice running.
     *
     * @param room how many connections the server can spare
     */
    CompletableFuture<HandshakeDecision> park(CompletableFuture<HandshakeDecision> choice, int room) {
        int most = Math.min(places, room);
        if (parked.getAndUpdate(count -> count < most ? count + 1 : count) >= most) {
            warnFull(most);
            return CompletableFuture.completedFuture(HandshakeDecision.Alert.INTERNAL_ERROR);
        }
        CompletableFuture<HandshakeDecision> place = new CompletableFuture<>();
        place.whenComplete((result, cancelled) -> parked.decrementAndGet());
        try {
            Future<?> limit = timer.schedule(
                    () -> place.complete(HandshakeDecision.Alert.INTERNAL_ERROR),
                    wait.toMillis(),
                    TimeUnit.MILLISECONDS);
            place.whenComplete((result, cancelled) -> limit.cancel(false));
            choice.thenAccept(place::complete);
        } catch (RejectedExecutionException closed) {
            place.complete(HandshakeDecision.Alert.INTERNAL_ERROR);
        }
        return place;
    }

    private void warnFull(int most) {
        long now = clock.millis();
        long due = nextWarning.get();
        if (most > 0 && now >= due && nextWarning.compareAndSet(due, now + BETWEEN_WARNINGS.toMillis())) {
            log.warn(most + " handshakes are waiting for certificates, so further first visitors are turned away. If"
                    + " they are real visitors, raise "
                    + (most < places ? "server.tomcat.max-connections" : "greenlock.on-demand.max-waiting")
                    + ". Names that have a certificate are not affected.");
        }
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}
