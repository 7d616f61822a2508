package dev.greenlock.internal.tls;

import dev.greenlock.internal.store.record.Fields;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Ticket keys and their schedule. Each encrypts for an eighth of a session's lifetime, and decrypts for all of it. */
record TicketKeyRing(List<TicketKey> keys) {

    static final TicketKeyRing EMPTY = new TicketKeyRing(List.of());

    private static final int TURNS = 8;
    private static final String KEY = "key-";
    private static final String SERIES = "series-";
    private static final String FROM = "from-";
    private static final String UNTIL = "until-";

    /** How long one key encrypts. */
    static Duration turn(Duration lifetime) {
        return lifetime.dividedBy(TURNS);
    }

    /** The key whose turn it is, if there is one. */
    @Nullable
    TicketKey current(Instant now, Duration lifetime) {
        return keys.stream()
                .filter(key -> !key.from().isAfter(now) && key.until().isAfter(now))
                .filter(key -> key.from().plus(turn(lifetime)).isAfter(now))
                .max(Comparator.comparing(TicketKey::from))
                .orElse(null);
    }

    /** Without the keys that have run out, and those that a wrong clock dated more than their lifetime ahead. */
    TicketKeyRing pruned(Instant now) {
        return new TicketKeyRing(keys.stream()
                .filter(key -> key.until().isAfter(now))
                .filter(key -> key.from().isBefore(now.plus(Duration.between(key.from(), key.until()))))
                .toList());
    }

    /** With a current key, and with the next one, so that every instance has that before any uses it. */
    TicketKeyRing rotated(Instant now, Duration lifetime) {
        TicketKeyRing ring = pruned(now);
        TicketKey current = ring.current(now, lifetime);
        if (current == null) {
            Instant series = ring.keys.isEmpty() ? now : ring.keys.get(0).seriesStart();
            current = TicketKey.generate(series, now, lifetime);
            ring = ring.with(current);
        }
        Instant due = current.from().plus(turn(lifetime));
        return ring.current(due, lifetime) != null
                ? ring
                : ring.with(TicketKey.generate(current.seriesStart(), due, lifetime));
    }

    private TicketKeyRing with(TicketKey key) {
        return new TicketKeyRing(Stream.concat(keys.stream(), Stream.of(key)).toList());
    }

    static TicketKeyRing parse(Fields fields) {
        return new TicketKeyRing(fields.names().stream()
                .filter(field -> field.startsWith(KEY))
                .map(field -> field.substring(KEY.length()))
                .map(name -> new TicketKey(
                        name,
                        fields.get(KEY + name),
                        fields.instant(SERIES + name),
                        fields.instant(FROM + name),
                        fields.instant(UNTIL + name)))
                .toList());
    }

    Fields toFields() {
        Fields.Builder fields = Fields.builder();
        for (TicketKey key : keys) {
            fields.secret(KEY + key.name(), key.secret())
                    .put(SERIES + key.name(), key.seriesStart())
                    .put(FROM + key.name(), key.from())
                    .put(UNTIL + key.name(), key.until());
        }
        return fields.build();
    }
}
