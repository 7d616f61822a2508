package dev.greenlock.localca;

import java.time.Duration;
import java.time.Instant;

/** Token buckets of one size, which refill steadily. Each is kept as the time at which it is full again. */
final class LimitBuckets {

    final int capacity;
    final Duration period;

    private final Recent<Instant> fullAt = new Recent<>();

    LimitBuckets(int capacity, Duration period) {
        this.capacity = capacity;
        this.period = period;
    }

    /** Zero if the bucket has a token now. */
    synchronized Duration untilToken(String key, Instant now) {
        Duration wait = Duration.between(now.plus(period), fullAfterTaking(key, now));
        return wait.isNegative() ? Duration.ZERO : wait;
    }

    /** Takes a token if there is one. */
    synchronized boolean take(String key, Instant now) {
        boolean available = untilToken(key, now).isZero();
        if (available) {
            fullAt.put(key, fullAfterTaking(key, now));
        }
        return available;
    }

    synchronized void fill(String key) {
        fullAt.remove(key);
    }

    private Instant fullAfterTaking(String key, Instant now) {
        Instant full = fullAt.get(key);
        return (full == null || full.isBefore(now) ? now : full).plus(period.dividedBy(capacity));
    }
}
