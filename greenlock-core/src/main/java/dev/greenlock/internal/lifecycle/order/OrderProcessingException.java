package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.lifecycle.model.Times;
import java.time.Instant;

/** The CA is still signing. The order is stored, and any instance can collect it. */
final class OrderProcessingException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    private final Instant since;
    private final Instant pollAt;

    OrderProcessingException(StoredOrder order) {
        super(order.ca().getHost() + " has been signing the certificate since " + Times.readable(order.finalizedAt())
                + ". The order is stored, and is collected when it is ready.");
        this.since = order.finalizedAt();
        this.pollAt = order.pollAt();
    }

    Instant since() {
        return since;
    }

    Instant pollAt() {
        return pollAt;
    }
}
