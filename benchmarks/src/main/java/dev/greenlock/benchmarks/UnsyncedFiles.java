package dev.greenlock.benchmarks;

import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.spi.CertificateStore;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The file store's layout without its locks and syncs, for filling a folder that no server has open. */
public record UnsyncedFiles(Path root) implements CertificateStore {

    @Override
    public Optional<byte[]> read(String key) {
        try {
            return Optional.of(Files.readAllBytes(root.resolve(key)));
        } catch (NoSuchFileException absent) {
            return Optional.empty();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public boolean replace(String key, byte @Nullable [] expected, byte @Nullable [] value) {
        // The schedule's note of the clock is the one record that threads share, and that is written again.
        if (expected != null || value == null || key.endsWith("/clock")) {
            return new FileStore(root, Clock.systemUTC()).replace(key, expected, value);
        }
        Path file = root.resolve(key);
        Path folder = Objects.requireNonNull(file.getParent());
        try {
            if (!Files.isDirectory(folder)) {
                Files.createDirectories(folder);
            }
            Files.write(file, value, StandardOpenOption.CREATE_NEW);
            return true;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public List<String> list(String folder, @Nullable String after, int limit) {
        return new FileStore(root, Clock.systemUTC()).list(folder, after, limit);
    }

    @Override
    public boolean lease(String name, String token, Duration duration) {
        throw new UnsupportedOperationException("Nothing is ordered here.");
    }

    @Override
    public void release(String name, String token) {
        throw new UnsupportedOperationException("Nothing is ordered here.");
    }
}
