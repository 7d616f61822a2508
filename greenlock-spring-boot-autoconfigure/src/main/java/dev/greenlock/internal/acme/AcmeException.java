package dev.greenlock.internal.acme;

import dev.greenlock.GreenlockException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A step at the CA failed. The message gives the step, the cause and the remedy. */
public final class AcmeException extends GreenlockException {

    private static final long serialVersionUID = 1L;

    /** What the caller can do about it. */
    public enum Kind {
        /** The CA tried a challenge and was not satisfied. Another type may work. */
        VALIDATION,
        /** The type was not offered, or its answer could not be put in place. No validation was spent. */
        CHALLENGE_UNAVAILABLE,
        /** A limit that may be this site's alone. */
        RATE_LIMITED,
        /** The CA is down, overloaded, untrusted or makes no sense. */
        UNAVAILABLE,
        /** The account is unknown or deactivated. */
        ACCOUNT_GONE,
        /** The CA will not do this. */
        REJECTED
    }

    private final Kind kind;
    private final String type;
    private final @Nullable Instant retryAfter;
    private final transient List<String> failedNames;

    public AcmeException(Kind kind, String message) {
        this(kind, message, "", null, List.of());
    }

    AcmeException(Kind kind, String message, String type, @Nullable Instant retryAfter, List<String> failedNames) {
        super(message);
        this.kind = kind;
        this.type = type;
        this.retryAfter = retryAfter;
        this.failedNames = failedNames;
    }

    public Kind kind() {
        return kind;
    }

    /** The CA's problem type without its URN prefix; empty if it gave none. */
    String type() {
        return type;
    }

    /** By the local clock. */
    public @Nullable Instant retryAfter() {
        return retryAfter;
    }

    /** The names whose validation failed, without any {@code *.}. */
    public List<String> failedNames() {
        return failedNames;
    }
}
