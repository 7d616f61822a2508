package dev.greenlock.internal.lifecycle.runtime;

import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.Stored;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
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
        FORGOTTEN,
        /** A name that has a new certificate of its owner's. */
        INSTALLED,
        UNINSTALLED
    }

    public record Change(Kind kind, String subject) {

        boolean isRemoval() {
            return kind == Kind.REMOVED || kind == Kind.UNINSTALLED;
        }

        boolean undoes(Change removal) {
            return subject.equals(removal.subject)
                    && kind == (removal.kind == Kind.REMOVED ? Kind.SITE : Kind.INSTALLED);
        }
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

    private volatile @Nullable Log seen;

    /** What this instance has lately taken out, in case the store is lost before the others have heard. */
    private final Deque<Change> removals = new ConcurrentLinkedDeque<>();

    public ChangeFeed(Records records, String folder, EventReporter reporter) {
        this.records = records;
        this.reporter = reporter;
        this.key = folder + "changes";
    }

    /** Never fails: what cannot be sent now goes with the next {@link #flush()}. */
    public void announce(Kind kind, String subject) {
        Change change = new Change(kind, subject);
        removals.removeIf(change::undoes);
        if (change.isRemoval() && removals.add(change) && removals.size() > KEPT) {
            removals.poll();
        }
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
     * @param lost runs first if the record has been deleted since the last call, and so most likely the whole store
     * @param everything runs instead on the first call, and when more has changed than the record keeps
     */
    public void poll(BiConsumer<Kind, String> changed, Runnable lost, Runnable everything) {
        Log log = readOrCreate();
        Log last = seen;
        if (isLost(last, log)) {
            lost.run();
        }
        boolean continues =
                last != null && (last.equals(Log.NONE) || last.epoch().equals(log.epoch()));
        long missed = last == null ? 0 : log.count() - last.count();
        if (!continues || missed < 0 || missed > log.latest().size()) {
            forgetOwn();
            // Any of them may have been undone.
            removals.clear();
            everything.run();
        } else {
            for (int back = (int) missed - 1; back >= 0; back--) {
                if (!takeOwn(log.place(back))) {
                    pass(log.latest().get(log.latest().size() - 1 - back), (kind, subject) -> {
                        removals.removeIf(new Change(kind, subject)::undoes);
                        changed.accept(kind, subject);
                    });
                }
            }
        }
        seen = log;
    }

    /** False from when the store is lost until the next poll has dealt with that. */
    public boolean isIntact() {
        Log last = seen;
        return last == null || !isLost(last, read());
    }

    private static boolean isLost(@Nullable Log last, Log now) {
        return last != null && !last.equals(Log.NONE) && !last.epoch().equals(now.epoch());
    }

    private Log read() {
        Stored<Log> stored = records.read(key, Log::parse);
        return stored == null ? Log.NONE : stored.value();
    }

    /** The record is made before there is any change, since its absence is how a lost store is noticed. */
    private Log readOrCreate() {
        Log log = read();
        if (log.equals(Log.NONE)) {
            try {
                records.replace(key, null, append(null, List.of()).toFields());
                return read();
            } catch (StoreException readOnly) {
                // What is stored can be served all the same.
            }
        }
        return log;
    }

    /** The subjects whose last entry in the record, of those of the two kinds, is a removal. */
    public Set<String> removed(Kind removal, Kind addition) {
        Set<String> removed = new HashSet<>();
        for (String entry : read().latest()) {
            pass(entry, (kind, subject) -> {
                if (kind == removal) {
                    removed.add(subject);
                } else if (kind == addition) {
                    removed.remove(subject);
                }
            });
        }
        return removed;
    }

    /** Whether the next poll will tell of the site's removal. */
    public boolean hasUnpolledRemoval(String subject) {
        Log last = seen;
        Log log = read();
        if (last == null || isLost(last, log)) {
            return false;
        }
        int size = log.latest().size();
        int missed = (int) Math.max(0, Math.min(size, log.count() - last.count()));
        return log.latest().subList(size - missed, size).contains(Kind.REMOVED + "=" + subject);
    }

    /** The removals that this instance has announced lately. */
    public List<Change> ownRemovals() {
        return List.copyOf(removals);
    }

    /** Whether this instance has removed the site, and has yet to do so again in a store that was lost since. */
    public boolean isToBeRemovedAgain(String subject) {
        return removals.contains(new Change(Kind.REMOVED, subject)) && !isIntact();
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
