package dev.greenlock.internal.lifecycle;

import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * When each site next needs a look. The operator's own sites are planned in memory. All others have an entry in the
 * store whose key begins with the time, so finding what is due costs the same for ten sites as for a million. An entry
 * is only a reminder: one too many does no harm.
 */
final class RenewalQueue {

    record Entry(String key, Instant time, String segment) {}

    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("uuuuMMdd/HH/mmss").withZone(ZoneOffset.UTC);
    private static final int TIME_LENGTH = "20260101/00/0000".length();

    private final Context context;
    private final String folder;
    private final Map<String, Instant> pinned = new ConcurrentHashMap<>();
    private volatile Consumer<Instant> alarm = time -> {};

    RenewalQueue(Context context) {
        this.context = context;
        this.folder = context.folder() + "due/";
    }

    void onPlanned(Consumer<Instant> alarm) {
        this.alarm = alarm;
    }

    /** Plans a look at the given time, or in the next second if that is past. */
    void plan(ManagedSite site, Instant when) {
        Instant time = Instant.ofEpochSecond(Times.max(when, context.now()).getEpochSecond() + 1);
        try {
            if (site.isPinned()) {
                pinned.merge(site.subject(), time, Times::min);
            } else {
                context.records()
                        .replace(
                                folder + TIME.format(time) + "_" + StoreKeys.segment(site.subject()),
                                null,
                                Fields.builder().put("subject", site.subject()).build());
            }
        } finally {
            alarm.accept(time);
        }
    }

    /** Takes the subjects that are due off the plan in memory, and sets the alarm for the rest. */
    @SuppressWarnings("ModifyCollectionInEnhancedForLoop") // The map is a concurrent one.
    List<String> takeDuePinned() {
        Instant now = context.now();
        List<String> due = new ArrayList<>();
        Instant next = Instant.MAX;
        for (Map.Entry<String, Instant> entry : pinned.entrySet()) {
            if (entry.getValue().isAfter(now)) {
                next = Times.min(next, entry.getValue());
            } else if (pinned.remove(entry.getKey(), entry.getValue())) {
                due.add(entry.getKey());
            }
        }
        if (!next.equals(Instant.MAX)) {
            alarm.accept(next);
        }
        return due;
    }

    /** The stored entries that are due, earliest first. Sets the alarm for the first that is not. */
    List<Entry> due(int limit) {
        Instant now = context.now();
        List<Entry> due = new ArrayList<>();
        for (String key : context.records().list(folder, null, limit)) {
            Entry entry = parse(key);
            if (entry == null) {
                context.records().delete(key);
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
        context.records().delete(entry.key());
    }

    private @Nullable Entry parse(String key) {
        String rest = key.substring(folder.length());
        try {
            return rest.length() <= TIME_LENGTH + 1
                    ? null
                    : new Entry(
                            key,
                            TIME.parse(rest.substring(0, TIME_LENGTH), Instant::from),
                            rest.substring(TIME_LENGTH + 1));
        } catch (DateTimeParseException e) {
            return null;
        }
    }
}
