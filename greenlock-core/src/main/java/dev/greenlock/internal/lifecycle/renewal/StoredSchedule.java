package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.time.Clock;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A folder of entries whose keys begin with a time, so finding what is due costs the same for ten sites as for a
 * million. An entry is only a reminder: one too many does no harm.
 */
final class StoredSchedule {

    /** @param cleanup whether it is there to clear records away, and not for a check */
    record Entry(String key, Instant time, String segment, boolean cleanup) {}

    private static final char CHECK = '_';
    private static final char CLEANUP = '-';

    private final Records records;
    private final String folder;
    private final Clock clock;

    StoredSchedule(Records records, String folder, Clock clock) {
        this.records = records;
        this.folder = folder;
        this.clock = clock;
    }

    /** Writes nothing if the entry is there, as it is whenever a visitor has a certificate loaded. */
    void add(String subject, Instant time) {
        records.update(
                checkKey(subject, time),
                Function.identity(),
                existing -> existing != null
                        ? existing
                        : Fields.builder()
                                .put("subject", subject)
                                .put("planned", clock.instant())
                                .build());
    }

    String checkKey(String subject, Instant time) {
        return before(time) + CHECK + StoreKeys.segment(subject);
    }

    String cleanupKey(String subject, Instant time) {
        return before(time) + CLEANUP + StoreKeys.segment(subject);
    }

    /** Sorts just before the keys of that second. */
    String before(Instant time) {
        return folder + Times.SORTABLE.format(time);
    }

    /** @param next gets the time of the first entry that is not due, if the listing reaches one */
    List<Entry> due(@Nullable String after, int limit, Consumer<Instant> next) {
        Instant now = clock.instant();
        List<Entry> due = new ArrayList<>();
        for (String key : records.list(folder, after, limit)) {
            Entry entry = parse(key);
            if (entry == null) {
                records.delete(key);
            } else if (entry.time().isAfter(now)) {
                next.accept(entry.time());
                break;
            } else {
                due.add(entry);
            }
        }
        return due;
    }

    /** Reads every entry. One that was planned under a clock that was ahead is deleted, once its subject is handed on. */
    void takeWhatIsAhead(Consumer<String> subjects) {
        records.listAll(folder).forEach(key -> {
            Stored<Fields> entry = records.read(key, Function.identity());
            Instant planned = entry == null ? null : entry.value().findInstant("planned");
            if (entry != null && planned != null && Times.isAhead(planned, clock.instant())) {
                subjects.accept(entry.value().get("subject"));
                records.replace(key, entry, null);
            }
        });
    }

    private @Nullable Entry parse(String key) {
        String rest = key.substring(folder.length());
        try {
            return rest.length() <= Times.SORTABLE_LENGTH + 1
                    ? null
                    : new Entry(
                            key,
                            Times.SORTABLE.parse(rest.substring(0, Times.SORTABLE_LENGTH), Instant::from),
                            rest.substring(Times.SORTABLE_LENGTH + 1),
                            rest.charAt(Times.SORTABLE_LENGTH) == CLEANUP);
        } catch (DateTimeParseException e) {
            return null;
        }
    }
}
