package dev.greenlock.internal.lifecycle;

import dev.greenlock.GreenlockException;
import java.time.Instant;

/** A failure that has been reported, with the time of the next attempt. */
final class AttemptFailedException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    private final String reason;
    private final Instant retryAt;

    AttemptFailedException(String name, String reason, Instant retryAt) {
        super(name + ": " + reason + (reason.endsWith(".") ? "" : ".") + " Next attempt at " + Times.readable(retryAt)
                + ".");
        this.reason = reason;
        this.retryAt = retryAt;
    }

    String reason() {
        return reason;
    }

    Instant retryAt() {
        return retryAt;
    }
}
