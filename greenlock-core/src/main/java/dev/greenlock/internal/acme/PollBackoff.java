package dev.greenlock.internal.acme;

import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.acme.http.HttpTransport;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Spaces the polls of one phase of an order: soon at first, then less often, and never sooner than the CA asks. */
final class PollBackoff {

    private static final long FIRST_MILLIS = 3;
    /** Until the CA has fetched the answer, a poll succeeds only if it asked another instance, or failed. */
    private static final long WHILE_UNFETCHED_MILLIS = 250;

    private static final long LONGEST_MILLIS = 2000;

    private final AcmeConnection connection;
    private final AcmeStep step;
    private final Duration limit;
    private final long deadline;
    private long notBefore = System.nanoTime();
    private long delayMillis = FIRST_MILLIS;
    private @Nullable CountDownLatch hint;

    /** @param limit how long the phase may last, from now */
    PollBackoff(AcmeConnection connection, AcmeStep step, Duration limit) {
        this.connection = connection;
        this.step = step;
        this.limit = limit;
        this.deadline = System.nanoTime() + limit.toNanos();
    }

    /** There is little point in polling before {@code likelyDone} completes. */
    void expect(CompletableFuture<?> likelyDone) {
        CountDownLatch latch = new CountDownLatch(1);
        likelyDone.thenRun(latch::countDown);
        hint = latch;
        delayMillis = WHILE_UNFETCHED_MILLIS;
    }

    void holdFor(@Nullable Duration retryAfter) {
        if (retryAfter != null) {
            long until = System.nanoTime() + retryAfter.toNanos();
            notBefore = until - notBefore > 0 ? until : notBefore;
        }
    }

    /** By the local clock; null if the CA has asked for no wait that still lasts. */
    @Nullable
    Instant heldUntil() {
        long left = notBefore - System.nanoTime();
        return left > 0 ? connection.now().plusNanos(left) : null;
    }

    /** Whether the CA wants no poll before this phase is over. */
    boolean isHeldPastDeadline() {
        return notBefore - deadline > 0 && heldUntil() != null;
    }

    boolean isOver() {
        return System.nanoTime() - deadline >= 0 || isHeldPastDeadline();
    }

    /** Waits for the next poll, or throws if the phase has no room for one. */
    void await() {
        if (isOver()) {
            String cause = isHeldPastDeadline()
                    ? "the CA asks for a longer wait than an order is kept open. It is placed again then."
                    : "the CA did not finish in " + limit.toSeconds() + " s. See its status page.";
            throw new AcmeException(Kind.UNAVAILABLE, step.failed() + cause, 0, "", heldUntil(), List.of());
        }
        pause();
    }

    /** Waits for the next poll. */
    void pause() {
        try {
            if (hint != null && hint.await(delayMillis, TimeUnit.MILLISECONDS)) {
                hint = null;
                delayMillis = FIRST_MILLIS;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw connection.problems().unreachable(step, HttpTransport.interrupted());
        }
        long now = System.nanoTime();
        // A distant CA has had time enough while its answer and this poll travel.
        boolean travelled =
                delayMillis == FIRST_MILLIS && connection.roundTrip().toMillis() > 10 * FIRST_MILLIS;
        long delay =
                hint == null && !travelled ? Math.min(TimeUnit.MILLISECONDS.toNanos(delayMillis), deadline - now) : 0;
        connection.pause(step, Duration.ofNanos(Math.max(delay, notBefore - now)));
        delayMillis = Math.min(LONGEST_MILLIS, delayMillis * 2);
    }
}
