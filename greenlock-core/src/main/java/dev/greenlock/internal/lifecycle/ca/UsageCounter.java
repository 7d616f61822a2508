package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.runtime.StripedLock;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.Stored;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Counts uses in a sliding window, in the store, so that restarts and other instances share one count. */
final class UsageCounter {

    /**
     * @param most zero or less for no limit
     * @param exhausted the message when there is no room
     */
    record Limit(String key, int most, Duration window, String exhausted) {}

    private final Records records;
    private final Clock clock;

    /** Spares this instance's own threads from retrying against each other. */
    private final StripedLock locks = new StripedLock();

    UsageCounter(Records records, Clock clock) {
        this.records = records;
        this.clock = clock;
    }

    /** Throws {@link OrderDeferredException} if there is no room for one more use. */
    void check(Limit limit) {
        Stored<List<Long>> stored = limit.most() <= 0 ? null : records.read(limit.key(), UsageCounter::parse);
        if (stored == null) {
            return;
        }
        List<Long> uses = inWindow(limit, stored.value());
        long tomorrow = clock.millis() + Duration.ofDays(1).toMillis();
        if (stored.value().stream().anyMatch(use -> use > tomorrow)) {
            // Written under a clock that had jumped ahead: they age from now, and not from then.
            records.replace(limit.key(), stored, toFields(uses));
        }
        requireRoom(limit, uses);
    }

    /** Counts one use, or throws {@link OrderDeferredException}. */
    void take(Limit limit) {
        change(limit, uses -> {
            requireRoom(limit, uses);
            uses.add(clock.millis());
        });
    }

    void refund(Limit limit) {
        change(limit, uses -> {
            if (!uses.isEmpty()) {
                uses.remove(uses.size() - 1);
            }
        });
    }

    /** Deletes the record if all its uses have left the window. Returns whether it is still there. */
    boolean prune(Limit limit) {
        change(limit, uses -> {});
        return limit.most() > 0 && records.read(limit.key(), UsageCounter::parse) != null;
    }

    private void change(Limit limit, Consumer<List<Long>> change) {
        if (limit.most() <= 0) {
            return;
        }
        locks.with(limit.key(), () -> {
            records.update(limit.key(), UsageCounter::parse, stored -> {
                List<Long> uses = inWindow(limit, stored == null ? List.of() : stored);
                change.accept(uses);
                return toFields(uses);
            });
            return true;
        });
    }

    private List<Long> inWindow(Limit limit, List<Long> uses) {
        long now = clock.millis();
        return uses.stream()
                .map(use -> Math.min(use, now))
                .filter(use -> use > now - limit.window().toMillis())
                .sorted()
                .collect(Collectors.toCollection(ArrayList::new));
    }

    private static void requireRoom(Limit limit, List<Long> uses) {
        if (uses.size() >= limit.most()) {
            throw new OrderDeferredException(
                    limit.exhausted(),
                    Instant.ofEpochMilli(uses.get(uses.size() - limit.most())).plus(limit.window()));
        }
    }

    private static List<Long> parse(Fields fields) {
        return fields.words("uses").stream().map(Long::valueOf).toList();
    }

    private static @Nullable Fields toFields(List<Long> uses) {
        return uses.isEmpty()
                ? null
                : Fields.builder()
                        .put("uses", uses.stream().map(String::valueOf).collect(Collectors.joining(" ")))
                        .build();
    }
}
