package dev.greenlock.internal.lifecycle.model;

import dev.greenlock.GreenlockException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A failure that has been reported, with the time of the next attempt. */
public final class AttemptFailedException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    private final String reason;
    private final Instant retryAt;

    public AttemptFailedException(String name, String reason, Instant retryAt) {
        this(name, reason, retryAt, null);
    }

    /** @param cause null if this only repeats an earlier failure */
    public AttemptFailedException(String name, String reason, Instant retryAt, @Nullable Throwable cause) {
        super(
                name + ": " + reason + (reason.endsWith(".") ? "" : ".") + " Next attempt at " + Times.readable(retryAt)
                        + ".",
                cause);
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
