package dev.greenlock.internal.lifecycle.model;

import dev.greenlock.GreenlockException;
import java.time.Instant;

/** A failure that has been reported, with the time of the next attempt. */
public final class AttemptFailedException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    private final String reason;
    private final Instant retryAt;

    public AttemptFailedException(String name, String reason, Instant retryAt) {
        super(name + ": " + reason + (reason.endsWith(".") ? "" : ".") + " Next attempt at " + Times.readable(retryAt)
                + ".");
        this.reason = reason;
        this.retryAt = retryAt;
    }

    public String reason() {
        return reason;
    }

    public Instant retryAt() {
        return retryAt;
    }
}
