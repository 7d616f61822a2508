package dev.greenlock.internal.acme;

import dev.greenlock.internal.acme.AcmeException.Kind;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Spaces the polls of one order: soon at first, then less often, and never sooner than the CA asks. */
final class Pace {

    private static final long FIRST_MILLIS = 3;
    private static final long WHILE_UNFETCHED_MILLIS = 40;
    private static final long LONGEST_MILLIS = 2000;

    private final Clock clock;
    private final Duration limit;
    private long deadline;
    private long notBefore = System.nanoTime();
    private long delayMillis = FIRST_MILLIS;
    private CountDownLatch hint = new CountDownLatch(0);

    /** @param limit how long each phase may last */
    Pace(Clock clock, Duration limit) {
        this.clock = clock;
        this.limit = limit;
        this.deadline = System.nanoTime() + limit.toNanos();
    }

    /** Starts a phase, in which there is little point in polling before {@code likelyDone} completes. */
    void begin(CompletableFuture<?> likelyDone) {
        CountDownLatch latch = new CountDownLatch(1);
        likelyDone.thenRun(latch::countDown);
        hint = latch;
        delayMillis = likelyDone.isDone() ? FIRST_MILLIS : WHILE_UNFETCHED_MILLIS;
        deadline = System.nanoTime() + limit.toNanos();
    }

    void note(Reply reply) {
        Duration wait = reply.retryAfter();
        if (wait != null) {
            long until = System.nanoTime() + TimeUnit.SECONDS.toNanos(Math.min(wait.toSeconds(), 86_400 * 7));
            notBefore = until - notBefore > 0 ? until : notBefore;
        }
    }

    /** Waits for the next poll. */
    void await(Step step) {
        if (notBefore - deadline > 0) {
            throw new AcmeException(
                    Kind.RATE_LIMITED,
                    step.failed()
                            + "the CA asks for a longer wait than an order is kept open. It is placed again then.",
                    "",
                    clock.instant().plusNanos(notBefore - System.nanoTime()),
                    List.of());
        }
        if (System.nanoTime() - deadline > 0) {
            throw unavailable(step, "the CA did not finish in " + limit.toSeconds() + " s. See its status page.");
        }
        try {
            if (hint.getCount() == 0) {
                Thread.sleep(delayMillis);
            } else if (hint.await(delayMillis, TimeUnit.MILLISECONDS)) {
                delayMillis = FIRST_MILLIS;
                Thread.sleep(delayMillis);
            }
            TimeUnit.NANOSECONDS.sleep(notBefore - System.nanoTime());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw unavailable(step, "it was interrupted.");
        }
        delayMillis = Math.min(LONGEST_MILLIS, delayMillis * 2);
    }

    private static AcmeException unavailable(Step step, String cause) {
        return new AcmeException(Kind.UNAVAILABLE, step.failed() + cause);
    }
}
