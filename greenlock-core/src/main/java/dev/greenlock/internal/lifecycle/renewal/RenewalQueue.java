package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * When each site next needs a check. Configured sites are planned in memory. All others have an entry in the
 * store whose key begins with the time, so finding what is due costs the same for ten sites as for a million. An entry
 * is only a reminder: one too many does no harm.
 */
public final class RenewalQueue {

    /** @param cleanup whether it is there to clear records away, and not for a check */
    record Entry(String key, Instant time, String segment, boolean cleanup) {}

    private static final char CHECK = '_';
    private static final char CLEANUP = '-';

    private final Records records;
    private final Clock clock;
    private final String folder;
    private final String clockKey;
    private volatile Instant notedAt = Instant.MIN;
    private final MemorySchedule inMemory = new MemorySchedule();
    private volatile Consumer<Instant> alarm = time -> {};

    public RenewalQueue(Records records, String folder, Clock clock) {
        this.records = records;
        this.clock = clock;
        this.folder = folder + "due/";
        this.clockKey = folder + "clock";
    }

    void onPlanned(Consumer<Instant> alarm) {
        this.alarm = alarm;
    }

    /** Plans a check at the given time, or in the next second if that is past. */
    public void plan(ManagedSite site, Instant when) {
        Instant time = nextSecond(when);
        try {
            if (site.isConfigured()) {
                inMemory.plan(site.subject(), time);
            } else {
                noteClock();
                add(site.subject(), time);
            }
        } finally {
            alarm.accept(time);
        }
    }

    private void add(String subject, Instant time) {
        records.replace(
                key(time, CHECK, subject),
                null,
                Fields.builder()
                        .put("subject", subject)
                        .put("planned", clock.instant())
                        .build());
    }

    /** Leaves a trace of how far the clock has got, so that any instance can later tell that it has gone back. */
    private void noteClock() {
        Instant now = clock.instant();
        if (notedAt.plus(Duration.ofMinutes(10)).isBefore(now) || notedAt.isAfter(now)) {
            notedAt = now;
            records.update(
                    clockKey,
                    fields -> fields.instant("latest"),
                    latest -> Fields.builder()
                            .put("latest", latest == null ? now : Times.max(latest, now))
                            .build());
        }
    }

    /** Whether some instance has planned under a clock that was ahead of ours. */
    boolean wasPlannedAhead() {
        Stored<Instant> latest = records.read(clockKey, fields -> fields.instant("latest"));
        return latest != null && Times.isAhead(latest.value(), clock.instant());
    }

    /** Reads every entry, and brings those forward that were planned under a clock that was ahead. */
    void replanWhatIsAhead() {
        Instant now = clock.instant();
        records.listAll(folder).forEach(key -> {
            Stored<Fields> entry = records.read(key, Function.identity());
            Instant planned = entry == null ? null : entry.value().findInstant("planned");
            if (entry != null && planned != null && Times.isAhead(planned, clock.instant())) {
                add(entry.value().get("subject"), nextSecond(now));
                records.replace(key, entry, null);
            }
        });
        records.put(clockKey, Fields.builder().put("latest", now).build());
        alarm.accept(nextSecond(now));
    }

    /** Takes back the check that was planned for this time, if there is one. */
    void cancel(String subject, Instant when) {
        records.delete(key(nextSecond(when), CHECK, subject));
    }

    /** The entry carries the names, since by then nothing else may know them. */
    void planCleanup(String subject, List<String> names, Instant when) {
        Instant time = nextSecond(when);
        // Several sets of names can be due in one second.
        records.update(
                key(time, CLEANUP, subject),
                fields -> fields.get("names"),
                others -> Fields.builder()
                        .put("subject", subject)
                        .put("names", (others == null ? "" : others + "\n") + String.join(" ", names))
                        .build());
        alarm.accept(time);
    }

    /** Null if another instance has dealt with the entry. */
    @Nullable
    String subjectOf(Entry entry) {
        Stored<String> stored = records.read(entry.key(), fields -> fields.get("subject"));
        return stored == null ? null : stored.value();
    }

    /** The sets of names that a clean-up entry was planned for. */
    List<List<String>> namesIn(Entry entry) {
        Stored<String> stored = records.read(entry.key(), fields -> fields.get("names"));
        return stored == null
                ? List.of()
                : stored.value()
                        .lines()
                        .distinct()
                        .map(line -> List.of(line.split(" ")))
                        .toList();
    }

    private Instant nextSecond(Instant when) {
        return Instant.ofEpochSecond(Times.max(when, clock.instant()).getEpochSecond() + 1);
    }

    private String key(Instant time, char kind, String subject) {
        return folder + Times.SORTABLE.format(time) + kind + StoreKeys.segment(subject);
    }

    /** Takes the subjects that are due off the plan in memory, and sets the alarm for the rest. */
    List<String> takeDueConfigured() {
        List<String> due = inMemory.takeDue(clock.instant());
        Instant next = inMemory.next();
        if (next != null) {
            alarm.accept(next);
        }
        return due;
    }

    /** The stored entries that are due, earliest first. Sets the alarm for the first that is not. */
    List<Entry> due(int limit) {
        Instant now = clock.instant();
        List<Entry> due = new ArrayList<>();
        for (String key : records.list(folder, null, limit)) {
            Entry entry = parse(key);
            if (entry == null) {
                records.delete(key);
            } else if (entry.time().isAfter(now)) {
                alarm.accept(entry.time());
                break;
            } else {
                due.add(entry);
            }
        }
        return due;
    }

    void done(Entry entry) {
        records.delete(entry.key());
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
