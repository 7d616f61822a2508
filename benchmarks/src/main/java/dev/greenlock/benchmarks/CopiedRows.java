package dev.greenlock.benchmarks;

import dev.greenlock.spi.CertificateStore;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Holds records in memory until they are sent as rows of PostgreSQL's binary COPY. For one thread. */
final class CopiedRows implements CertificateStore, AutoCloseable {

    private final NavigableMap<String, byte[]> unsent = new TreeMap<>();
    private final DataOutputStream out;

    CopiedRows(OutputStream copy) throws IOException {
        out = new DataOutputStream(copy);
        out.write("PGCOPY\n\377\r\n\0".getBytes(StandardCharsets.ISO_8859_1));
        out.writeLong(0); // No flags, and no header extension.
    }

    /** What has been sent reads as absent, and must not be written again. */
    void send(Predicate<String> keys) throws IOException {
        for (Map.Entry<String, byte[]> row : unsent.entrySet()) {
            if (keys.test(row.getKey())) {
                out.writeShort(2);
                for (byte[] column : List.of(row.getKey().getBytes(StandardCharsets.UTF_8), row.getValue())) {
                    out.writeInt(column.length);
                    out.write(column);
                }
            }
        }
        unsent.keySet().removeIf(keys);
    }

    @Override
    public Optional<byte[]> read(String key) {
        return Optional.ofNullable(unsent.get(key));
    }

    @Override
    public boolean replace(String key, byte @Nullable [] expected, byte @Nullable [] value) {
        boolean unchanged = Arrays.equals(unsent.get(key), expected);
        if (unchanged) {
            unsent.compute(key, (same, old) -> value);
        }
        return unchanged;
    }

    @Override
    public List<String> list(String folder, @Nullable String after, int limit) {
        return unsent.subMap(after == null ? folder : after, false, folder + "~", false).keySet().stream()
                .limit(limit)
                .toList();
    }

    @Override
    public boolean lease(String name, String token, Duration duration) {
        throw new UnsupportedOperationException("Nothing is ordered here.");
    }

    @Override
    public void release(String name, String token) {
        throw new UnsupportedOperationException("Nothing is ordered here.");
    }

    @Override
    public void close() throws IOException {
        send(key -> true);
        out.writeShort(-1);
        out.close();
    }
}
