package dev.greenlock.internal.acme;

import static java.net.HttpURLConnection.HTTP_BAD_REQUEST;
import static java.net.HttpURLConnection.HTTP_GONE;
import static java.net.HttpURLConnection.HTTP_INTERNAL_ERROR;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;
import static java.net.HttpURLConnection.HTTP_UNAVAILABLE;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.acme.problem.NameFailure;
import java.time.Instant;
import java.util.List;
import java.util.Map;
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
        /** A limit on orders, accounts or names, which may be this site's alone. Never one on requests. */
        RATE_LIMITED,
        /** The CA is down, overloaded, untrusted or makes no sense. */
        UNAVAILABLE,
        /** The CA has the finalized order and is not done. Collect it later. */
        PROCESSING,
        /** The account is unknown or deactivated. */
        ACCOUNT_GONE,
        /** The CA will not do this. */
        REJECTED
    }

    /** Whether the same request may fare better in a moment, and why. */
    enum Fault {
        LASTING,
        PASSING,
        TIMEOUT,
        /** Too many requests a second. */
        THROTTLED,
        /** The CA does not know what it has just made: Let's Encrypt reads from replicas that lag. */
        LAGGING,
        BAD_NONCE
    }

    private final Kind kind;
    private final int status;
    private final String type;
    private final @Nullable Instant retryAfter;
    private final transient List<String> failedNames;
    private volatile Fault fault = Fault.LASTING;
    private volatile boolean unsent;
    private transient volatile Map<String, NameFailure> nameFailures = Map.of();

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
        return kind == Kind.UNAVAILABLE && status != 0 && status != HTTP_INTERNAL_ERROR;
    }

    public AcmeException with(Map<String, NameFailure> nameFailures) {
        this.nameFailures = nameFailures;
        return this;
    }

    /** The names that failed, as they were ordered. */
    public Map<String, NameFailure> nameFailures() {
        return nameFailures;
    }

    Fault fault() {
        return fault;
    }

    AcmeException as(Fault fault) {
        this.fault = fault;
        return this;
    }

    /** Notes that the request never left. */
    AcmeException unsent() {
        unsent = true;
        return this;
    }

    /** False if the request never left, or was turned down. */
    boolean mayHaveTakenEffect() {
        return !unsent && (status < HTTP_BAD_REQUEST || status >= HTTP_INTERNAL_ERROR);
    }

    /** Whether the CA is done with the request. Behind a time-out, a reset or a gateway's 504 it may still be at work. */
    boolean isCasOwnAnswer() {
        return !type.isEmpty() || status == HTTP_UNAVAILABLE;
    }

    /** Whether the CA may have moved, or changed its terms or profiles. */
    boolean outdatesDirectory() {
        boolean moved = type.isEmpty() && fault != Fault.LAGGING && (status == HTTP_NOT_FOUND || status == HTTP_GONE);
        return moved
                || List.of("userActionRequired", "invalidProfile", "externalAccountRequired")
                        .contains(type);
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
