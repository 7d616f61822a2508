package dev.greenlock.localca;

import java.time.Duration;
import java.time.Instant;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * A problem document for {@link Faults#reply(ProblemReply)}, and the requests that get it: all, unless narrowed.
 * Immutable; each method returns a changed copy.
 */
public final class ProblemReply {

    final int status;
    final String type;
    final String detail;
    final @Nullable String retryAfter;
    final @Nullable RequestKind kind;
    final @Nullable String name;
    final long times;

    private ProblemReply(
            int status,
            String type,
            String detail,
            @Nullable String retryAfter,
            @Nullable RequestKind kind,
            @Nullable String name,
            long times) {
        this.status = status;
        this.type = type;
        this.detail = detail;
        this.retryAfter = retryAfter;
        this.kind = kind;
        this.name = name;
        this.times = times;
    }

    /** Returns a problem with this HTTP status. The type is a URI, or an ACME error such as {@code rateLimited}. */
    public static ProblemReply of(int status, String type, String detail) {
        if (status < 200 || status > 599) {
            throw new IllegalArgumentException("The status is " + status + ". Give 200 to 599.");
        }
        return new ProblemReply(status, type, detail, null, null, null, Long.MAX_VALUE);
    }

    /** Adds a Retry-After header in whole seconds. */
    public ProblemReply retryAfter(Duration wait) {
        return new ProblemReply(status, type, detail, Long.toString(wait.toSeconds()), kind, name, times);
    }

    /** Adds a Retry-After header with a date. */
    public ProblemReply retryAfter(Instant time) {
        return new ProblemReply(status, type, detail, Response.date(time), kind, name, times);
    }

    /** Narrows it to requests of one kind. */
    public ProblemReply on(RequestKind kind) {
        return new ProblemReply(status, type, detail, retryAfter, kind, name, times);
    }

    /** Narrows it to requests about orders with this name, from placing the order to the download. */
    public ProblemReply forName(String name) {
        return new ProblemReply(status, type, detail, retryAfter, kind, name.toLowerCase(Locale.ROOT), times);
    }

    /** Narrows it to the next so many requests that match. */
    public ProblemReply times(int count) {
        if (count < 1) {
            throw new IllegalArgumentException("The count is " + count + ". Give 1 or more.");
        }
        return new ProblemReply(status, type, detail, retryAfter, kind, name, count);
    }
}
