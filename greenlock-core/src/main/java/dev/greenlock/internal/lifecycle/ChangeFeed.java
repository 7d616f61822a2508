package dev.greenlock.internal.lifecycle;

import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.Stored;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Tells other instances which sites changed. It is one record with a count and the latest changes, so a check costs
 * one read and depends on no clock.
 */
final class ChangeFeed {

    enum Kind {
        CERTIFICATE,
        SITE,
        REMOVED,
        /** A name, not a subject, that is to be put to the approver again. */
        FORGOTTEN
    }

    private static final int KEPT = 512;

    /** @param epoch changes when the record is made anew, and the count with it */
    private record Log(String epoch, long count, List<String> latest) {
        static final Log NONE = new Log("", 0, List.of());

        static Log parse(Fields fields) {
            return new Log(fields.get("epoch"), Long.parseLong(fields.get("count")), fields.words("latest"));
        }
    }

    private final Context context;
    private final String key;
    private final Set<String> unsent = ConcurrentHashMap.newKeySet();
    private @Nullable Log seen;

    ChangeFeed(Context context) {
        this.context = context;
        this.key = context.folder() + "changes";
    }

    /** Never fails: what cannot be sent now goes with the next {@link #flush()}. */
    void announce(Kind kind, String subject) {
        unsent.add(kind + "=" + subject);
        flush();
    }

    synchronized void flush() {
        List<String> batch = List.copyOf(unsent);
        if (batch.isEmpty()) {
            return;
        }
        batch.forEach(unsent::remove);
        try {
            context.records().update(key, Log::parse, log -> append(log, batch));
        } catch (StoreException e) {
            unsent.addAll(batch);
        }
    }

    private static Fields append(@Nullable Log log, List<String> batch) {
        List<String> latest = new ArrayList<>(log == null ? List.of() : log.latest());
        latest.addAll(batch);
        return Fields.builder()
                .put("epoch", log == null ? UUID.randomUUID() : log.epoch())
                .put("count", (log == null ? 0 : log.count()) + batch.size())
                .put("latest", String.join(" ", latest.subList(Math.max(0, latest.size() - KEPT), latest.size())))
                .build();
    }

    /**
     * Passes on what changed since the last call. Called by one thread at a time.
     *
     * @param everything runs instead on the first call, and when more has changed than the record keeps
     */
    void poll(BiConsumer<Kind, String> changed, Runnable everything) {
        Stored<Log> stored = context.records().read(key, Log::parse);
        Log log = stored == null ? Log.NONE : stored.value();
        Log last = seen;
        boolean continues =
                last != null && (last.equals(Log.NONE) || last.epoch().equals(log.epoch()));
        long missed = last == null ? 0 : log.count() - last.count();
        if (!continues || missed < 0 || missed > log.latest().size()) {
            everything.run();
        } else {
            for (String entry : log.latest()
                    .subList(log.latest().size() - (int) missed, log.latest().size())) {
                pass(entry, changed);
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
            context.reporter().failed(subject, subject + ": " + e.getMessage(), null);
        }
    }
}
