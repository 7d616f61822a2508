package dev.greenlock.testing;

import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.spi.CertificateStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Predicate;

/** A real file store that lists each call as "verb key", and fails those that a test chooses. */
public final class WatchedStore implements CertificateStore {

    private final CertificateStore files;
    private final List<String> calls = new CopyOnWriteArrayList<>();
    private volatile Predicate<String> failing = call -> false;

    public WatchedStore(Path folder) {
        files = new FileStore(folder, Clock.systemUTC());
    }

    public List<String> calls() {
        return calls;
    }

    public void fail(Predicate<String> which) {
        failing = which;
    }

    public void heal() {
        failing = call -> false;
    }

    public List<String> keys() {
        return files.list("", null, 100_000);
    }

    private void note(String call) {
        calls.add(call);
        if (failing.test(call)) {
            throw new UncheckedIOException(new IOException("No space left on device"));
        }
    }

    @Override
    public Optional<byte[]> read(String key) {
        note("read " + key);
        return files.read(key);
    }

    @Override
    public boolean replace(String key, byte[] expected, byte[] value) {
        note("write " + key);
        return files.replace(key, expected, value);
    }

    @Override
    public List<String> list(String folder, String after, int limit) {
        note("list " + folder);
        return files.list(folder, after, limit);
    }

    @Override
    public boolean lease(String name, String token, Duration duration) {
        note("lease " + name);
        return files.lease(name, token, duration);
    }

    @Override
    public void release(String name, String token) {
        files.release(name, token);
    }
}
