package dev.greenlock.localca;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A thread-safe map that drops its oldest entry when full, so that a CA left running does not fill the heap. */
final class Recent<V> {

    private final Map<String, V> entries = new LinkedHashMap<>();

    synchronized void put(String key, V value) {
        entries.put(key, value);
        if (entries.size() > History.LIMIT) {
            entries.remove(entries.keySet().iterator().next());
        }
    }

    synchronized @Nullable V get(String key) {
        return entries.get(key);
    }

    synchronized boolean remove(String key) {
        return entries.remove(key) != null;
    }

    synchronized List<V> values() {
        return List.copyOf(entries.values());
    }
}
