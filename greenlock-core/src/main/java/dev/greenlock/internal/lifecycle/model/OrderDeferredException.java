package dev.greenlock.internal.lifecycle.model;

import dev.greenlock.GreenlockException;
import java.time.Instant;

/** We held an order back ourselves. It cost the CA nothing, so it does not lengthen the back-off. */
public class OrderDeferredException extends GreenlockException implements OrderFailure {

    private static final long serialVersionUID = 1L;

    private final Instant until;

    private final boolean rateLimited;

    public OrderDeferredException(String reason, Instant until) {
        this(reason, until, false);
    }

    public OrderDeferredException(String reason, Instant until, boolean rateLimited) {
        super(reason);
        this.until = until;
        this.rateLimited = rateLimited;
    }

    @Override
    public boolean isRateLimited() {
        return rateLimited;
    }

    public Instant until() {
        return until;
    }
}
