package dev.greenlock.internal.acme;

import dev.greenlock.internal.acme.AcmeException.Kind;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Spaces the polls of one order: soon at first, then less often, and never sooner than the CA asks. */
final class PollBackoff {

    private static final long FIRST_MILLIS = 3;
    private static final long WHILE_UNFETCHED_MILLIS = 40;
    private static final long LONGEST_MILLIS = 2000;
    private static final long AFTER_FAULT_MILLIS = 200;
    private static final int TRIES = 3;
    /** About five seconds. */
    private static final int TRIES_WHILE_LAGGING = 8;

    private final Clock clock;
    private final Duration limit;
    private long deadline;
    private long notBefore = System.nanoTime();
    private long delayMillis = FIRST_MILLIS;
    private @Nullable CountDownLatch hint;

    /** @param limit how long each phase may last */
    PollBackoff(Clock clock, Duration limit) {
        this.clock = clock;
        this.limit = limit;
        this.deadline = System.nanoTime() + limit.toNanos();
    }

    /** Starts a phase. An order has a fixed number of them, and so a bounded length. */
    void begin() {
        hint = null;
        delayMillis = FIRST_MILLIS;
        deadline = System.nanoTime() + limit.toNanos();
    }

    /** Starts a phase in which there is little point in polling before {@code likelyDone} completes. */
    void begin(CompletableFuture<?> likelyDone) {
        begin();
        CountDownLatch latch = new CountDownLatch(1);
        likelyDone.thenRun(latch::countDown);
        hint = latch;
        delayMillis = WHILE_UNFETCHED_MILLIS;
    }

    void note(AcmeResponse reply) {
        Duration wait = reply.retryAfter();
        if (wait != null) {
            holdFor(wait);
        }
    }

    private void holdFor(Duration wait) {
        long until = System.nanoTime() + wait.toNanos();
        notBefore = until - notBefore > 0 ? until : notBefore;
    }

    /**
     * Makes a request that is safe to repeat, again after a passing fault. To give up would fail a validation that is
     * under way, or lose a certificate that has been counted.
     */
    <T> T persist(AcmeStep step, Supplier<T> request) {
        return repeat(step, request, e -> e.kind() == Kind.UNAVAILABLE || e.isUnknown());
    }

    /** Makes any request again while the CA does not know its object, since it then has done nothing. */
    <T> T untilKnown(AcmeStep step, Supplier<T> request) {
        return repeat(step, request, AcmeException::isUnknown);
    }

    private <T> T repeat(AcmeStep step, Supplier<T> request, Predicate<AcmeException> passing) {
        for (int tries = 1; ; tries++) {
            if (System.nanoTime() - deadline > 0) {
                throw unavailable(step, "the CA did not finish in " + limit.toSeconds() + " s. See its status page.");
            }
            try {
                return request.get();
            } catch (AcmeException e) {
                boolean lagging = e.isUnknown() && e.kind() == Kind.UNAVAILABLE;
                if (tries >= (lagging ? TRIES_WHILE_LAGGING : TRIES) || !passing.test(e)) {
                    throw e;
                }
                Instant retryAfter = e.retryAfter();
                holdFor(Duration.ofMillis(AFTER_FAULT_MILLIS * tries));
                if (retryAfter != null) {
                    holdFor(Duration.between(clock.instant(), retryAfter));
                }
                if (notBefore - deadline > 0) {
                    throw e;
                }
                await(step);
            }
        }
    }

    /** Whether the CA wants no poll before this phase is over. */
    boolean isHeldPastDeadline() {
        return notBefore - deadline > 0 && notBefore - System.nanoTime() > 0;
    }

    /** Waits for the next poll. */
    void await(AcmeStep step) {
        if (isHeldPastDeadline()) {
            throw new AcmeException(
                    Kind.RATE_LIMITED,
                    step.failed()
                            + "the CA asks for a longer wait than an order is kept open. It is placed again then.",
                    0,
                    "",
                    clock.instant().plusNanos(notBefore - System.nanoTime()),
                    List.of());
        }
        try {
            if (hint != null && hint.await(delayMillis, TimeUnit.MILLISECONDS)) {
                hint = null;
                delayMillis = FIRST_MILLIS;
            }
            if (hint == null) {
                Thread.sleep(delayMillis);
            }
            TimeUnit.NANOSECONDS.sleep(notBefore - System.nanoTime());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw unavailable(step, "it was interrupted.");
        }
        delayMillis = Math.min(LONGEST_MILLIS, delayMillis * 2);
    }

    private static AcmeException unavailable(AcmeStep step, String cause) {
        return new AcmeException(Kind.UNAVAILABLE, step.failed() + cause);
    }
}
