package dev.greenlock.internal.acme;

import static java.net.HttpURLConnection.HTTP_INTERNAL_ERROR;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;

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
    private final int status;
    private final String type;
    private final @Nullable Instant retryAfter;
    private final transient List<String> failedNames;

    public AcmeException(Kind kind, String message) {
        this(kind, message, 0, "", null, List.of());
    }

    AcmeException(
            Kind kind,
            String message,
            int status,
            String type,
            @Nullable Instant retryAfter,
            List<String> failedNames) {
        super(message);
        this.kind = kind;
        this.status = status;
        this.type = type;
        this.retryAfter = retryAfter;
        this.failedNames = failedNames;
    }

    public Kind kind() {
        return kind;
    }

    /** Whether the CA's {@link #retryAfter()} is meant for all requests. Let's Encrypt puts one on every 500. */
    public boolean concernsEveryone() {
        return kind == Kind.UNAVAILABLE && status != HTTP_INTERNAL_ERROR;
    }

    /** Whether the CA does not know what it has just made: Let's Encrypt reads from replicas that lag. */
    boolean isUnknown() {
        return type.equals("accountDoesNotExist") || (kind == Kind.UNAVAILABLE && status == HTTP_NOT_FOUND);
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
