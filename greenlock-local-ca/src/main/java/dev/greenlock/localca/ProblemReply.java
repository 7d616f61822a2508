package dev.greenlock.localca;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A failure for {@link Faults#reply(ProblemReply)}, and the requests that get it: all, unless narrowed.
 * Immutable; each method returns a changed copy.
 */
public final class ProblemReply {

    final long times;

    /** Takes the Retry-After header. */
    private final Function<@Nullable String, RuntimeException> failure;

    private final @Nullable String retryAfter;
    private final @Nullable RequestKind kind;
    private final @Nullable String name;
    private final boolean afterActing;

    private ProblemReply(
            Function<@Nullable String, RuntimeException> failure,
            @Nullable String retryAfter,
            @Nullable RequestKind kind,
            @Nullable String name,
            long times,
            boolean afterActing) {
        this.failure = failure;
        this.retryAfter = retryAfter;
        this.kind = kind;
        this.name = name;
        this.times = times;
        this.afterActing = afterActing;
    }

    /** Returns a problem with this HTTP status. The type is a URI, or an ACME error such as {@code rateLimited}. */
    public static ProblemReply of(int status, String type, String detail) {
        checkStatus(status);
        return always(retryAfter -> {
            Problem problem = new Problem(status, type, detail);
            return retryAfter == null ? problem : problem.header("Retry-After", retryAfter);
        });
    }

    /** Returns a gateway's HTML error page with this HTTP status. It has no problem document and no nonce. */
    public static ProblemReply gatewayPage(int status) {
        checkStatus(status);
        return always(retryAfter -> Interception.page(status, retryAfter));
    }

    /** Returns a reset of the connection in place of an answer. */
    public static ProblemReply connectionReset() {
        return always(retryAfter -> Interception.reset());
    }

    /** Has the CA carry the request out first, so that its answer is lost. A request that it refuses does not match. */
    public ProblemReply afterActing() {
        return new ProblemReply(failure, retryAfter, kind, name, times, true);
    }

    /** Adds a Retry-After header in whole seconds. */
    public ProblemReply retryAfter(Duration wait) {
        return new ProblemReply(failure, Long.toString(wait.toSeconds()), kind, name, times, afterActing);
    }

    /** Adds a Retry-After header with a date. */
    public ProblemReply retryAfter(Instant time) {
        return new ProblemReply(failure, Response.date(time), kind, name, times, afterActing);
    }

    /** Narrows it to requests of one kind. */
    public ProblemReply on(RequestKind kind) {
        return new ProblemReply(failure, retryAfter, kind, name, times, afterActing);
    }

    /** Narrows it to requests about orders with this name, from placing the order to the renewal window. */
    public ProblemReply forName(String name) {
        return new ProblemReply(failure, retryAfter, kind, name.toLowerCase(Locale.ROOT), times, afterActing);
    }

    /** Narrows it to the next so many requests that match. */
    public ProblemReply times(int count) {
        if (count < 1) {
            throw new IllegalArgumentException("The count is " + count + ". Give 1 or more.");
        }
        return new ProblemReply(failure, retryAfter, kind, name, count, afterActing);
    }

    /** Before the CA acts, a rule without a name has its turn on arrival, when no names are known. */
    boolean matches(RequestKind actual, List<Identifier> names, boolean acted) {
        boolean named = name == null
                ? acted || names.isEmpty()
                : names.stream().anyMatch(it -> it.value().equals(name));
        return named && acted == afterActing && (kind == null || kind == actual);
    }

    RuntimeException toException() {
        return failure.apply(retryAfter);
    }

    private static ProblemReply always(Function<@Nullable String, RuntimeException> failure) {
        return new ProblemReply(failure, null, null, null, Long.MAX_VALUE, false);
    }

    private static void checkStatus(int status) {
        if (status < 200 || status > 599) {
            throw new IllegalArgumentException("The status is " + status + ". Give 200 to 599.");
        }
    }
}
