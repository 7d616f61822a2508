package dev.greenlock.localca;

import java.time.Duration;
import java.util.List;

/**
 * The rate limits of a running {@link LocalCa}: none, until they are set. They are token buckets on the CA's clock, with
 * Let's Encrypt's exemptions for renewals. {@link Faults#reset()} leaves them alone. Any thread may set them.
 */
public final class CaLimits {

    private final Limiter limiter;

    CaLimits(Limiter limiter) {
        this.limiter = limiter;
    }

    /** Enforces every {@link CaLimit} with Let's Encrypt's figures, starting with full buckets. */
    public CaLimits letsEncrypt() {
        for (CaLimit limit : CaLimit.values()) {
            set(limit, limit.capacity);
        }
        return this;
    }

    /** Enforces one limit with this capacity in Let's Encrypt's period, starting with full buckets. */
    public CaLimits set(CaLimit limit, int capacity) {
        return set(limit, capacity, limit.period);
    }

    /** Enforces one limit, starting with full buckets. An empty one fills steadily in the period. */
    public CaLimits set(CaLimit limit, int capacity, Duration period) {
        if (capacity < 1 || period.toSeconds() < 1 || period.toDays() > 3650) {
            throw new IllegalArgumentException("The limit " + limit + " is " + capacity + " in " + period
                    + ". Give 1 or more, in 1 second to 3650 days.");
        }
        limiter.set(limit, new LimitBuckets(capacity, period));
        return this;
    }

    /** Ends every limit, and the pauses that they caused. The refusals stay listed. */
    public CaLimits lift() {
        limiter.lift();
        return this;
    }

    /** Returns the last 100,000 refusals, oldest first. */
    public List<LimitRefusal> refusals() {
        return limiter.refusals.list();
    }
}
