package dev.greenlock.internal.store.migration;

import dev.greenlock.spi.CertificateStore;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Holds back every answer that a {@link FolderMove} could change, until the move is done. */
public final class MovingStore implements CertificateStore {

    private final CertificateStore target;
    private final FolderMove move;

    public MovingStore(CertificateStore target, FolderMove move) {
        this.target = target;
        this.move = move;
    }

    @Override
    public Optional<byte[]> read(String key) {
        if (!move.isDone()) {
            Optional<byte[]> value = target.read(key);
            if (value.isPresent()) {
                return value;
            }
            move.finish();
        }
        return target.read(key);
    }

    @Override
    public boolean replace(String key, byte @Nullable [] expected, byte @Nullable [] value) {
        move.finish();
        return target.replace(key, expected, value);
    }

    @Override
    public List<String> list(String folder, @Nullable String after, int limit) {
        move.finish();
        return target.list(folder, after, limit);
    }

    @Override
    public boolean lease(String name, String token, Duration duration) {
        return target.lease(name, token, duration);
    }

    @Override
    public void release(String name, String token) {
        target.release(name, token);
    }
}
