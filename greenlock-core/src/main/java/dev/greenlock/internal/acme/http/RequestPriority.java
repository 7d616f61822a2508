package dev.greenlock.internal.acme.http;

import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** A request's place among those that wait for the CA's pace: by rank, and within a rank the earlier time first. */
public record RequestPriority(Rank rank, Instant time) {

    /** Most urgent first. */
    public enum Rank {
        NEAR_EXPIRY,
        ORDER,
        BACKGROUND,
        ADVICE
    }

    static final Comparator<RequestPriority> URGENT_FIRST =
            Comparator.comparing(RequestPriority::rank).thenComparing(RequestPriority::time);

    private static final Duration NEAR = Duration.ofDays(7);

    /** All of an order's requests share one, so that older orders finish before newer ones begin. */
    public static RequestPriority ofOrder(Instant now, @Nullable Instant neededBy) {
        return neededBy != null && neededBy.isBefore(now.plus(NEAR))
                ? new RequestPriority(Rank.NEAR_EXPIRY, neededBy)
                : new RequestPriority(Rank.ORDER, now);
    }

    public static RequestPriority advice(Instant now) {
        return new RequestPriority(Rank.ADVICE, now);
    }

    public static RequestPriority background(Instant now) {
        return new RequestPriority(Rank.BACKGROUND, now);
    }
}
