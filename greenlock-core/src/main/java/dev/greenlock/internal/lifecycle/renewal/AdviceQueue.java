package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.renewal.StoredSchedule.Entry;
import dev.greenlock.internal.store.record.Records;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/**
 * When the CA is next asked about each certificate. It is apart from the {@link RenewalQueue}, so that no renewal
 * stands behind it, however far it has fallen behind.
 */
public final class AdviceQueue {

    private static final String START = "";
    private static final String END = "~";

    private final Records records;
    private final StoredSchedule stored;
    private final Clock clock;

    /** Where the next listing begins. A database walks past deleted keys until it has vacuumed them: 46 more each second. */
    private final AtomicReference<String> position = new AtomicReference<>(START);

    private volatile Consumer<Instant> alarm = time -> {};

    public AdviceQueue(Records records, String folder, Clock clock) {
        this.records = records;
        this.stored = new StoredSchedule(records, folder + "ask/", clock);
        this.clock = clock;
    }

    void onPlanned(Consumer<Instant> alarm) {
        this.alarm = alarm;
    }

    /**
     * A time that is past stays as it is, so planning it again neither adds an entry nor costs its place.
     *
     * @param askAt {@link Instant#MIN} if the CA has not been asked yet
     */
    public void plan(StoredCertificate certificate, Instant askAt) {
        Instant time = askAt.equals(Instant.MIN)
                ? Times.min(certificate.provenance().at(), clock.instant())
                : askAt.plusSeconds(1);
        stored.add(certificate.subject(), time);
        rewindTo(stored.before(time));
        alarm.accept(time);
    }

    /** The next entries that are due, earliest first. Each is given once, until {@link #rewind}. */
    List<Entry> take(int limit) {
        // Whatever is planned during the listing lowers it again.
        String after = position.getAndSet(END);
        String next = after;
        try {
            String now = stored.before(clock.instant());
            List<Entry> due = stored.due(after.equals(START) ? null : after, limit, alarm);
            next = due.isEmpty()
                    ? Times.max(after, now)
                    : due.get(due.size() - 1).key();
            return due;
        } finally {
            rewindTo(next);
        }
    }

    /** Has this entry and all after it given again. */
    void putBack(Entry entry) {
        rewindTo(stored.before(entry.time()));
    }

    /** Finds the entries that failed, and those that other instances have planned for the past. */
    void rewind() {
        rewindTo(START);
    }

    private void rewindTo(String key) {
        position.accumulateAndGet(key, Times::min);
    }

    void done(Entry entry) {
        records.delete(entry.key());
    }

    void takeWhatIsAhead(Consumer<String> subjects) {
        stored.takeWhatIsAhead(subjects);
    }
}
