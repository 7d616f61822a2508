package dev.greenlock.internal.lifecycle.site;

import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.Stored;
import dev.greenlock.internal.support.Digests;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The names that were denied last, so that they stay refused while the approver is down, after a restart too. A denial
 * costs no call to the store: they are written together, as hashes, at each regular check and at shutdown.
 */
public final class DenialLog {

    private static final int KEPT = 20_000;

    private final Records records;
    private final String key;

    /** By name, whether the last answer was a denial; oldest first. */
    private final Map<String, Boolean> unwritten = new LinkedHashMap<>();

    private volatile Set<String> stored = Set.of();

    public DenialLog(Records records, String folder) {
        this.records = records;
        this.key = folder + "denials";
    }

    public void denied(String name) {
        note(name, true);
    }

    void allowed(String name) {
        note(name, false);
    }

    private synchronized void note(String name, boolean denied) {
        unwritten.remove(name);
        unwritten.put(name, denied);
        if (unwritten.size() > KEPT) {
            unwritten.remove(unwritten.keySet().iterator().next());
        }
    }

    /** By this instance's answers, and by the others' as of the last {@link #read}. */
    public synchronized boolean isDenied(String name) {
        Boolean denied = unwritten.get(name);
        return denied != null ? denied : stored.contains(hash(name));
    }

    public void read() {
        Stored<List<String>> all = records.read(key, DenialLog::parse);
        stored = all == null ? Set.of() : Set.copyOf(all.value());
    }

    public void write() {
        Map<String, Boolean> batch;
        synchronized (this) {
            batch = new LinkedHashMap<>(unwritten);
        }
        if (batch.isEmpty()) {
            return;
        }
        records.update(key, DenialLog::parse, earlier -> {
            Set<String> all = new LinkedHashSet<>(earlier == null ? List.of() : earlier);
            batch.forEach((name, denied) -> {
                String hash = hash(name);
                all.remove(hash);
                if (denied) {
                    all.add(hash);
                }
            });
            stored = Set.copyOf(all);
            return all.isEmpty()
                    ? null
                    : Fields.builder()
                            .put(
                                    "names",
                                    all.stream()
                                            .skip(Math.max(0, all.size() - KEPT))
                                            .collect(Collectors.joining(" ")))
                            .build();
        });
        synchronized (this) {
            batch.forEach(unwritten::remove);
        }
    }

    private static List<String> parse(Fields fields) {
        return fields.words("names");
    }

    private static String hash(String name) {
        return Digests.sha256Hex(name).substring(0, 16);
    }
}
