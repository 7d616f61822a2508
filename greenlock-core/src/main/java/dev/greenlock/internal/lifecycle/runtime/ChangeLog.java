package dev.greenlock.internal.lifecycle.runtime;

import dev.greenlock.internal.lifecycle.runtime.ChangeFeed.Change;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed.Kind;
import dev.greenlock.internal.store.record.Fields;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The record behind {@link ChangeFeed}: a count of all changes, and the latest of them.
 *
 * @param epoch changes when the record is made anew, and the count with it
 */
record ChangeLog(String epoch, long count, List<String> latest) {

    static final int KEPT = 512;
    static final ChangeLog NONE = new ChangeLog("", 0, List.of());

    static ChangeLog fresh() {
        return new ChangeLog(UUID.randomUUID().toString(), 0, List.of());
    }

    static ChangeLog parse(Fields fields) {
        return new ChangeLog(fields.get("epoch"), Long.parseLong(fields.get("count")), fields.words("latest"));
    }

    Fields toFields() {
        return Fields.builder()
                .put("epoch", epoch)
                .put("count", count)
                .put("latest", String.join(" ", latest))
                .build();
    }

    ChangeLog with(List<Change> batch) {
        List<String> all = new ArrayList<>(latest);
        batch.forEach(change -> all.add(entryOf(change)));
        return new ChangeLog(epoch, count + batch.size(), all.subList(Math.max(0, all.size() - KEPT), all.size()));
    }

    private static String entryOf(Change change) {
        return change.kind() + "=" + change.subject();
    }

    /** Identifies the entry that lies so many before the last. */
    String place(int back) {
        return epoch + " " + (count - back);
    }

    /** The entry that lies so many before the last. Null if it is of a kind that only a later release knows. */
    @Nullable
    Change change(int back) {
        String entry = latest.get(latest.size() - 1 - back);
        return Arrays.stream(Kind.values())
                .filter(kind -> entry.startsWith(kind + "="))
                .findFirst()
                .map(kind -> new Change(kind, entry.substring(entry.indexOf('=') + 1)))
                .orElse(null);
    }

    /** Whether the record has been deleted since it was read as {@code last}. */
    boolean isLostSince(@Nullable ChangeLog last) {
        return last != null && !last.equals(NONE) && !last.epoch.equals(epoch);
    }

    /** How many entries have come since {@code last}, kept or not. Negative if a backup has been put back. */
    long addedSince(ChangeLog last) {
        return last.epoch.equals(epoch) ? count - last.count : count;
    }

    /** The removals that no later entry undoes. */
    Set<Change> standingRemovals() {
        Set<Change> removals = new HashSet<>();
        for (int back = latest.size() - 1; back >= 0; back--) {
            Change change = change(back);
            if (change != null && change.isRemoval()) {
                removals.add(change);
            } else if (change != null) {
                removals.removeIf(change::undoes);
            }
        }
        return removals;
    }

    /** Whether the last word on the removal's subject is that it has come back. */
    boolean undoes(Change removal) {
        return latest.lastIndexOf(entryOf(removal.opposite())) > latest.lastIndexOf(entryOf(removal));
    }
}
