package dev.greenlock.testing;

import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.spi.CertificateStore;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** A real store, with a hook that runs before each write and may throw, and one that refuses leases. */
public final class HookedStore implements CertificateStore {

    private final CertificateStore store;
    public volatile Consumer<String> beforeWrite = key -> {};
    public volatile Predicate<String> leasedElsewhere = name -> false;

    public HookedStore(Path folder) {
        this.store = new FileStore(folder, Clock.systemUTC());
    }

    @Override
    public Optional<byte[]> read(String key) {
        return store.read(key);
    }

    @Override
    public boolean replace(String key, byte[] expected, byte[] value) {
        beforeWrite.accept(key);
        return store.replace(key, expected, value);
    }

    @Override
    public List<String> list(String folder, String after, int limit) {
        return store.list(folder, after, limit);
    }

    @Override
    public boolean lease(String name, String token, Duration duration) {
        return !leasedElsewhere.test(name) && store.lease(name, token, duration);
    }

    @Override
    public void release(String name, String token) {
        store.release(name, token);
    }
}
