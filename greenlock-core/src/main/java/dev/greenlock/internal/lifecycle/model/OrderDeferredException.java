package dev.greenlock.internal.lifecycle.model;

import dev.greenlock.GreenlockException;
import java.time.Instant;

/** We held an order back ourselves. It cost the CA nothing, so it does not lengthen the back-off. */
public final class OrderDeferredException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    private final Instant until;

    public OrderDeferredException(String reason, Instant until) {
        super(reason);
        this.until = until;
    }

    public Instant until() {
        return until;
    }
}
