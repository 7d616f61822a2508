package dev.greenlock.internal.lifecycle.runtime;

import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A lock for each key, at a fixed cost. */
public final class StripedLock {

    private final Object[] locks = Stream.generate(Object::new).limit(1024).toArray();

    public <T extends @Nullable Object> T with(String key, Supplier<T> action) {
        synchronized (locks[Math.floorMod(key.hashCode(), locks.length)]) {
            return action.get();
        }
    }
}
