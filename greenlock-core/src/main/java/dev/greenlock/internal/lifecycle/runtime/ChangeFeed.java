package dev.greenlock.internal.lifecycle.runtime;

import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.Stored;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Tells other instances which sites changed. It is one record with a count and the latest changes, so a check costs
 * one read and depends on no clock.
 */
public final class ChangeFeed {

    public enum Kind {
        CERTIFICATE,
        SITE,
        REMOVED,
        /** A name, not a subject, that is to be put to the approver again. The constants' names are stored. */
        FORGOTTEN
    }

    private static final int KEPT = 512;

    /** @param epoch changes when the record is made anew, and the count with it */
    private record Log(String epoch, long count, List<String> latest) {
        static final Log NONE = new Log("", 0, List.of());

        static Log parse(Fields fields) {
            return new Log(fields.get("epoch"), Long.parseLong(fields.get("count")), fields.words("latest"));
        }

        Fields toFields() {
            return Fields.builder()
                    .put("epoch", epoch)
                    .put("count", count)
                    .put("latest", String.join(" ", latest))
                    .build();
        }

        /** Identifies the entry that lies so many before the last. */
        String place(int back) {
            return epoch + " " + (count - back);
        }
    }

    private final Records records;
    private final EventReporter reporter;
    private final String key;
    private final Set<String> unsent = ConcurrentHashMap.newKeySet();

    /** The places of our own entries that no poll has passed yet. To act on them would race the work behind them. */
    private final Set<String> own = new HashSet<>();

    private @Nullable Log seen;

    public ChangeFeed(Records records, String folder, EventReporter reporter) {
        this.records = records;
        this.reporter = reporter;
        this.key = folder + "changes";
    }

    /** Never fails: what cannot be sent now goes with the next {@link #flush()}. */
    public void announce(Kind kind, String subject) {
        unsent.add(kind + "=" + subject);
        flush();
    }

    public synchronized void flush() {
        List<String> batch = List.copyOf(unsent);
        if (batch.isEmpty()) {
            return;
        }
        batch.forEach(unsent::remove);
        try {
            AtomicReference<Log> written = new AtomicReference<>(Log.NONE);
            records.update(key, Log::parse, log -> {
                Log next = append(log, batch);
                written.set(next);
                return next.toFields();
            });
            Log log = Objects.requireNonNull(written.get());
            for (int back = 0; back < batch.size(); back++) {
                own.add(log.place(back));
            }
        } catch (StoreException e) {
            unsent.addAll(batch);
        }
    }

    private static Log append(@Nullable Log log, List<String> batch) {
        List<String> latest = new ArrayList<>(log == null ? List.of() : log.latest());
        latest.addAll(batch);
        return new Log(
                log == null ? UUID.randomUUID().toString() : log.epoch(),
                (log == null ? 0 : log.count()) + batch.size(),
                latest.subList(Math.max(0, latest.size() - KEPT), latest.size()));
    }

    private synchronized boolean takeOwn(String place) {
        return own.remove(place);
    }

    private synchronized void forgetOwn() {
        own.clear();
    }

    /**
     * Passes on what other instances changed since the last call. Called by one thread at a time.
     *
     * @param everything runs instead on the first call, and when more has changed than the record keeps
     */
    public void poll(BiConsumer<Kind, String> changed, Runnable everything) {
        Stored<Log> stored = records.read(key, Log::parse);
        Log log = stored == null ? Log.NONE : stored.value();
        Log last = seen;
        boolean continues =
                last != null && (last.equals(Log.NONE) || last.epoch().equals(log.epoch()));
        long missed = last == null ? 0 : log.count() - last.count();
        if (!continues || missed < 0 || missed > log.latest().size()) {
            forgetOwn();
            everything.run();
        } else {
            for (int back = (int) missed - 1; back >= 0; back--) {
                if (!takeOwn(log.place(back))) {
                    pass(log.latest().get(log.latest().size() - 1 - back), changed);
                }
            }
        }
        seen = log;
    }

    private void pass(String entry, BiConsumer<Kind, String> changed) {
        String subject = entry.substring(entry.indexOf('=') + 1);
        try {
            for (Kind kind : Kind.values()) {
                if (entry.startsWith(kind + "=")) {
                    changed.accept(kind, subject);
                }
            }
        } catch (RecordLockedException e) {
            reporter.failed(subject, subject + ": " + e.getMessage(), null);
        }
    }
}
