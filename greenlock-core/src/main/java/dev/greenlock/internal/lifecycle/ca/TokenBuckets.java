package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.runtime.StripedLock;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Token buckets that refill steadily, as Let's Encrypt's do. They are in the store, so restarts and other instances
 * share them. A record lists the times of uses; replaying those gives the time at which the bucket is full again.
 */
final class TokenBuckets {

    /** The CA charged the first use a moment after we did, and so refills a moment later. */
    private static final Duration MARGIN = Duration.ofSeconds(5);

    /** Further uses at the last one's time are only counted, or a much raised limit would outgrow a record. */
    private static final int MOST_LISTED = 1000;

    /**
     * @param capacity how many tokens this caller may have out at once; zero or less for no limit
     * @param refill how long one token takes to come back
     * @param exhausted the message when there is none left
     */
    record Limit(String key, int capacity, Duration refill, String exhausted) {}

    private final Records records;
    private final Clock clock;

    /** Spares this instance's own threads from retrying against each other. */
    private final StripedLock locks = new StripedLock();

    TokenBuckets(Records records, Clock clock) {
        this.records = records;
        this.clock = clock;
    }

    /** Throws {@link OrderDeferredException} if there is no token to take. */
    void check(Limit limit) {
        requireToken(limit, change(limit, fullAt -> fullAt));
    }

    /** Takes a token, or throws {@link OrderDeferredException}. */
    void take(Limit limit) {
        try {
            change(limit, fullAt -> {
                requireToken(limit, fullAt);
                return fullAt.plus(limit.refill());
            });
        } catch (OrderDeferredException exhausted) {
            // Stores the uses that have been dated anew. Otherwise they would never begin to age.
            change(limit, fullAt -> fullAt);
            throw exhausted;
        }
    }

    void refund(Limit limit) {
        change(limit, fullAt -> fullAt.minus(limit.refill()));
    }

    /** When the bucket will be full. If it is full now, its record is deleted and the result is empty. */
    Optional<Instant> prune(Limit limit) {
        return Optional.of(change(limit, fullAt -> fullAt)).filter(clock.instant()::isBefore);
    }

    private void requireToken(Limit limit, Instant fullAt) {
        Instant nextToken = fullAt.minus(limit.refill().multipliedBy(limit.capacity() - 1L));
        if (limit.capacity() > 0 && nextToken.isAfter(clock.instant())) {
            throw new OrderDeferredException(limit.exhausted(), nextToken.plus(MARGIN), true);
        }
    }

    /** Changes, and returns, the time at which the bucket is full. That is now if it is full already. */
    private Instant change(Limit limit, UnaryOperator<Instant> change) {
        AtomicReference<Instant> result = new AtomicReference<>(clock.instant());
        if (limit.capacity() > 0) {
            locks.with(limit.key(), () -> {
                records.update(limit.key(), TokenBuckets::parse, stored -> {
                    long now = clock.millis();
                    // Uses that were dated under a clock that had jumped ahead age from now, and not from then.
                    List<Long> uses = stored == null
                            ? List.of()
                            : stored.stream()
                                    .map(use -> use > now + 60_000 ? now : use)
                                    .toList();
                    Instant before = Instant.ofEpochMilli(Math.max(now, replay(uses, limit)));
                    Instant after = change.apply(before);
                    result.set(after);
                    return toFields(
                            after.toEpochMilli() <= now
                                    ? List.of()
                                    : after.equals(before) ? uses : usesFor(after.toEpochMilli(), now, limit));
                });
                return true;
            });
        }
        return Objects.requireNonNull(result.get());
    }

    private static long replay(List<Long> uses, Limit limit) {
        long fullAt = 0;
        for (long use : uses.stream().sorted().toList()) {
            fullAt = Math.max(fullAt, use) + limit.refill().toMillis();
        }
        return fullAt;
    }

    /** One use for each token that is out, so that the count holds under another capacity or an older release. */
    private static List<Long> usesFor(long fullAt, long now, Limit limit) {
        long refill = limit.refill().toMillis();
        int out = (int) ((fullAt - now + refill - 1) / refill);
        return Collections.nCopies(out, fullAt - out * refill);
    }

    private static List<Long> parse(Fields fields) {
        List<Long> uses =
                fields.words("uses").stream().map(Long::valueOf).collect(Collectors.toCollection(ArrayList::new));
        String more = fields.find("more");
        if (more != null) {
            uses.addAll(Collections.nCopies(Integer.parseInt(more), uses.get(uses.size() - 1)));
        }
        return uses;
    }

    private static @Nullable Fields toFields(List<Long> uses) {
        int listed = uses.size();
        while (listed > MOST_LISTED && uses.get(listed - 1).equals(uses.get(listed - 2))) {
            listed--;
        }
        return uses.isEmpty()
                ? null
                : Fields.builder()
                        .put(
                                "uses",
                                uses.stream().limit(listed).map(String::valueOf).collect(Collectors.joining(" ")))
                        .put("more", listed < uses.size() ? uses.size() - listed : null)
                        .build();
    }
}
