package dev.greenlock.simulation;

import dev.greenlock.spi.CertificateStore;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;

/** A store in memory, whose leases run on the given clock. */
final class MemoryStore implements CertificateStore {

    private record Holder(String token, Instant until) {}

    private final NavigableMap<String, byte[]> values = new TreeMap<>();
    private final Map<String, Holder> leases = new HashMap<>();
    private final Clock clock;

    MemoryStore(Clock clock) {
        this.clock = clock;
    }

    @Override
    public synchronized Optional<byte[]> read(String key) {
        return Optional.ofNullable(values.get(key)).map(byte[]::clone);
    }

    @Override
    public synchronized boolean replace(String key, byte[] expected, byte[] value) {
        if (!Arrays.equals(values.get(key), expected)) {
            return false;
        }
        values.compute(key, (same, old) -> value == null ? null : value.clone());
        return true;
    }

    @Override
    public synchronized List<String> list(String folder, String after, int limit) {
        boolean fromStart = after == null || after.compareTo(folder) < 0;
        return values.tailMap(fromStart ? folder : after, fromStart).keySet().stream()
                .takeWhile(key -> key.startsWith(folder))
                .limit(limit)
                .toList();
    }

    @Override
    public synchronized boolean lease(String name, String token, Duration duration) {
        Instant now = clock.instant();
        Holder holder = leases.get(name);
        if (holder != null && !holder.token().equals(token) && holder.until().isAfter(now)) {
            return false;
        }
        leases.put(name, new Holder(token, now.plus(duration)));
        return true;
    }

    @Override
    public synchronized void release(String name, String token) {
        leases.computeIfPresent(name, (same, holder) -> holder.token().equals(token) ? null : holder);
    }
}
