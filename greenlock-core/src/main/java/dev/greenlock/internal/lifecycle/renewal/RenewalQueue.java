package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.renewal.StoredSchedule.Entry;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.Stored;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** When each site next needs a check. Configured sites are planned in memory, and all others in the store. */
public final class RenewalQueue {

    private final Records records;
    private final Clock clock;
    private final StoredSchedule stored;
    private final AdviceQueue advice;
    private final String clockKey;
    private volatile Instant notedAt = Instant.MIN;
    private final MemorySchedule inMemory = new MemorySchedule();
    private volatile Consumer<Instant> alarm = time -> {};

    public RenewalQueue(Records records, String folder, Clock clock) {
        this.records = records;
        this.clock = clock;
        this.stored = new StoredSchedule(records, folder + "due/", clock);
        this.advice = new AdviceQueue(records, folder, clock);
        this.clockKey = folder + "clock";
    }

    public AdviceQueue advice() {
        return advice;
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
                stored.add(site.subject(), time);
            }
        } finally {
            alarm.accept(time);
        }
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
        Consumer<String> checkNow = subject -> stored.add(subject, nextSecond(now));
        stored.takeWhatIsAhead(checkNow);
        advice.takeWhatIsAhead(checkNow);
        records.put(clockKey, Fields.builder().put("latest", now).build());
        alarm.accept(nextSecond(now));
    }

    /** Takes back the check that was planned for this time, if there is one. */
    void cancel(String subject, Instant when) {
        records.delete(stored.checkKey(subject, nextSecond(when)));
    }

    /** The entry carries the names, since by then nothing else may know them. */
    void planCleanup(String subject, List<String> names, Instant when) {
        Instant time = nextSecond(when);
        // Several sets of names can be due in one second.
        records.update(
                stored.cleanupKey(subject, time),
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
        Stored<String> found = records.read(entry.key(), fields -> fields.get("subject"));
        return found == null ? null : found.value();
    }

    /** The sets of names that a clean-up entry was planned for. */
    List<List<String>> namesIn(Entry entry) {
        Stored<String> found = records.read(entry.key(), fields -> fields.get("names"));
        return found == null
                ? List.of()
                : found.value()
                        .lines()
                        .distinct()
                        .map(line -> List.of(line.split(" ")))
                        .toList();
    }

    private Instant nextSecond(Instant when) {
        return Instant.ofEpochSecond(Times.max(when, clock.instant()).getEpochSecond() + 1);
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
        return stored.due(null, limit, alarm);
    }

    void done(Entry entry) {
        records.delete(entry.key());
    }
}
