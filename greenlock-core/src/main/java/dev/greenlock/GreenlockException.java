package dev.greenlock;

import org.jspecify.annotations.Nullable;

/** An expected failure. Its message is one line that gives the cause and the remedy, and holds no secret. */
public class GreenlockException extends RuntimeException {

    private static final long serialVersionUID = 1L;

    /** A failure with the given message. */
    public GreenlockException(String message) {
        super(message);
    }

    /** A failure with the given message and cause. */
    public GreenlockException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }

    /** The cause and the remedy. */
    @Override
    public String getMessage() {
        return String.valueOf(super.getMessage());
    }
}
