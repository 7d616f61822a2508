package dev.greenlock.internal.store.migration;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.Stored;
import dev.greenlock.internal.support.Digests;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * The fingerprints of all records that any folder has offered to a store, kept in that store. A record is offered
 * once, so one that is deleted there stays deleted. Only the holder of the move's lease may use it.
 */
final class MovedRecords {

    private static final String FOLDER = "meta/moved/records/";
    private static final String FIELD = "fingerprints";
    private static final int PAGE = 500;

    private final Records target;
    private final Set<String> known = new HashSet<>();
    private final List<String> unsaved = new ArrayList<>();

    MovedRecords(Records target) {
        this.target = target;
        List<String> keys = target.list(FOLDER, null, PAGE);
        while (!keys.isEmpty()) {
            for (String key : keys) {
                Stored<List<String>> batch = target.read(key, fields -> fields.words(FIELD));
                known.addAll(batch == null ? List.of() : batch.value());
            }
            keys = target.list(FOLDER, keys.get(keys.size() - 1), PAGE);
        }
    }

    static String fingerprint(String key, byte[] content) {
        return Digests.sha256Hex(key + "\n" + new String(content, UTF_8)).substring(0, 32);
    }

    /** False if the record has been offered before. */
    boolean add(String key, byte[] content) {
        String fingerprint = fingerprint(key, content);
        return known.add(fingerprint) && unsaved.add(fingerprint);
    }

    /** One write for all that were added since the last. */
    void save() {
        if (!unsaved.isEmpty()) {
            target.put(
                    FOLDER + unsaved.get(0),
                    Fields.builder().put(FIELD, String.join(" ", unsaved)).build());
            unsaved.clear();
        }
    }
}
