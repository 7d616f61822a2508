package dev.greenlock.internal.lifecycle.runtime;

import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.Stored;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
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
        UNINSTALLED;

        /** Whether a subject has a change of this kind among these. */
        public Predicate<String> among(Set<Change> changes) {
            return subject -> changes.contains(new Change(this, subject));
        }
    }

    public record Change(Kind kind, String subject) {

        boolean isRemoval() {
            return kind == Kind.REMOVED || kind == Kind.UNINSTALLED;
        }

        /** What undoes this removal. */
        Change opposite() {
            return new Change(kind == Kind.REMOVED ? Kind.SITE : Kind.INSTALLED, subject);
        }

        boolean undoes(Change removal) {
            return equals(removal.opposite());
        }
    }

    private final Records records;
    private final EventReporter reporter;
    private final String key;
    private final Set<Change> unsent = ConcurrentHashMap.newKeySet();

    /** The places of our own entries that no poll has passed yet. To act on them would race the work behind them. */
    private final Set<String> own = new HashSet<>();

    private volatile @Nullable ChangeLog seen;
    private boolean justLost;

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
        if (change.isRemoval() && !removals.contains(change)) {
            removals.add(change);
            if (removals.size() > ChangeLog.KEPT) {
                removals.poll();
            }
        }
        unsent.add(change);
        flush();
    }

    public synchronized void flush() {
        List<Change> batch = List.copyOf(unsent);
        if (batch.isEmpty()) {
            return;
        }
        batch.forEach(unsent::remove);
        try {
            AtomicReference<ChangeLog> written = new AtomicReference<>(ChangeLog.NONE);
            records.update(key, ChangeLog::parse, log -> {
                ChangeLog next = (log == null ? ChangeLog.fresh() : log).with(batch);
                written.set(next);
                return next.toFields();
            });
            ChangeLog log = Objects.requireNonNull(written.get());
            for (int back = 0; back < batch.size(); back++) {
                own.add(log.place(back));
            }
        } catch (StoreException e) {
            unsent.addAll(batch);
        }
    }

    private synchronized boolean isOwn(String place) {
        return own.contains(place);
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
        ChangeLog log = readOrCreate();
        ChangeLog last = seen;
        long missed = last == null ? -1 : log.addedSince(last);
        boolean isLost = log.isLostSince(last);
        if (justLost && !isLost) {
            // A name that comes back now has no earlier record, so nobody would announce that.
            removals.clear();
        }
        justLost = isLost;
        if (isLost) {
            // The others are kept until the next poll, since the deleting may go on and take the new record too.
            removals.removeIf(log::undoes);
            lost.run();
            forgetOwn();
            everything.run();
        } else if (missed < 0 || missed > log.latest().size()) {
            // Any of them may have been undone.
            removals.clear();
            forgetOwn();
            everything.run();
        } else {
            for (int back = (int) missed - 1; back >= 0; back--) {
                Change change = log.change(back);
                if (!takeOwn(log.place(back)) && change != null) {
                    pass(change, changed);
                }
            }
        }
        seen = log;
    }

    private void pass(Change change, BiConsumer<Kind, String> changed) {
        removals.removeIf(change::undoes);
        try {
            changed.accept(change.kind(), change.subject());
        } catch (RecordLockedException e) {
            reporter.failed(change.subject(), change.subject() + ": " + e.getMessage(), null);
        }
    }

    /** False from when the store is lost until the next poll has dealt with that. */
    public boolean isIntact() {
        ChangeLog last = seen;
        return last == null || !read().isLostSince(last);
    }

    private ChangeLog read() {
        Stored<ChangeLog> stored = records.read(key, ChangeLog::parse);
        return stored == null ? ChangeLog.NONE : stored.value();
    }

    /** The record is made before there is any change, since its absence is how a lost store is noticed. */
    private ChangeLog readOrCreate() {
        ChangeLog log = read();
        if (log.equals(ChangeLog.NONE)) {
            try {
                records.replace(key, null, ChangeLog.fresh().toFields());
                return read();
            } catch (StoreException readOnly) {
                // What is stored can be served all the same.
            }
        }
        return log;
    }

    /** The removals in the record that no later entry undoes. */
    public Set<Change> standingRemovals() {
        return read().standingRemovals();
    }

    /** Whether the site's removal has been announced since the last poll, and this instance has not added it again. */
    public boolean hasUnpolledRemoval(String subject) {
        ChangeLog last = seen;
        ChangeLog log = read();
        Change removal = new Change(Kind.REMOVED, subject);
        long unpolled =
                last == null ? 0 : Math.min(log.addedSince(last), log.latest().size());
        for (int back = 0; back < unpolled; back++) {
            Change change = log.change(back);
            if (removal.equals(change)) {
                return true;
            }
            if (removal.opposite().equals(change) && isOwn(log.place(back))) {
                return false;
            }
        }
        return false;
    }

    /** The removals that this instance has announced lately. */
    public List<Change> ownRemovals() {
        return List.copyOf(removals);
    }

    /** Whether this instance has removed the site, and has yet to do so again in a store that was lost since. */
    public boolean isToBeRemovedAgain(String subject) {
        Change removal = new Change(Kind.REMOVED, subject);
        if (!removals.contains(removal)) {
            return false;
        }
        ChangeLog log = read();
        return log.isLostSince(seen) && !log.undoes(removal);
    }
}
