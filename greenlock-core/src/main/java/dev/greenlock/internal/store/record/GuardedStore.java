package dev.greenlock.internal.store.record;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.spi.CertificateStore;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Stands before any store: lets only legal keys through, and turns every failure into a counted StoreException. */
public final class GuardedStore implements CertificateStore {

    private final CertificateStore store;
    private final AtomicLong errors;

    public GuardedStore(CertificateStore store, AtomicLong errors) {
        this.store = store;
        this.errors = errors;
    }

    @Override
    public Optional<byte[]> read(String key) {
        StoreKeys.checkKey(key);
        return call("read", key, () -> store.read(key));
    }

    @Override
    public boolean replace(String key, byte @Nullable [] expected, byte @Nullable [] value) {
        StoreKeys.checkKey(key);
        return call("write", key, () -> store.replace(key, expected, value));
    }

    @Override
    public List<String> list(String folder, @Nullable String after, int limit) {
        StoreKeys.checkFolder(folder);
        return call("list", "'" + folder + "'", () -> store.list(folder, after, limit));
    }

    @Override
    public boolean lease(String name, String token, Duration duration) {
        StoreKeys.checkKey(name);
        return call("lease", name, () -> store.lease(name, token, duration));
    }

    @Override
    public void release(String name, String token) {
        call("release", name, () -> {
            store.release(name, token);
            return true;
        });
    }

    private <T> T call(String verb, String key, Supplier<T> operation) {
        try {
            return Objects.requireNonNull(operation.get(), "it returned null");
        } catch (StoreException e) {
            errors.incrementAndGet();
            throw e;
        } catch (Exception e) { // Checked ones too: a store may be written in Kotlin.
            errors.incrementAndGet();
            throw new StoreException(
                    "The certificate store " + store.getClass().getName() + " could not " + verb + " " + key + ": "
                            + Printable.cause(e) + ". Check that its storage is up and writable.",
                    e);
        }
    }
}
