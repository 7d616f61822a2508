package dev.greenlock.internal.store.file;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.support.Digests;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Duration;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Leases as files under {@code .leases}. One runs from its file's modification time, which is compared with that of a
 * fresh file, so the clocks of the machines that share the folder do not matter.
 */
final class FileLeases {

    // Token, milliseconds, and a value that makes each extension differ from the last.
    private static final Pattern CONTENT = Pattern.compile("([a-z0-9-]{1,64}) ([0-9]{1,12}) [0-9a-f-]{36}\n");

    private final FileTree tree;
    private final FileSwaps swaps;
    private final Path folder;

    FileLeases(FileTree tree, FileSwaps swaps) {
        this.tree = tree;
        this.swaps = swaps;
        this.folder = tree.root().resolve(".leases");
    }

    boolean lease(String name, String token, Duration duration) throws IOException {
        Path file = fileOf(name);
        while (true) {
            Held held = read(file);
            if (held != null && !held.token.equals(token) && !hasRunOut(file, held)) {
                return false;
            }
            byte[] value = (token + " " + duration.toMillis() + " " + UUID.randomUUID() + "\n").getBytes(UTF_8);
            // Not synced: a lease need not outlive a power cut.
            if (swaps.replace(file, held == null ? null : held.bytes, value, false)) {
                return true;
            }
        }
    }

    void release(String name, String token) throws IOException {
        Path file = fileOf(name);
        Held held;
        do {
            held = read(file);
        } while (held != null && held.token.equals(token) && !swaps.replace(file, held.bytes, null, false));
    }

    /** Deletes the leases that crashed holders left. */
    void sweep() throws IOException {
        if (!tree.folderExists(folder)) {
            return;
        }
        for (String name : tree.names(folder)) {
            Path file = folder.resolve(name);
            Held held = StoreKeys.isSegment(name) ? read(file) : null;
            if (held != null && hasRunOut(file, held)) {
                swaps.replace(file, held.bytes, null, false);
            }
        }
    }

    private boolean hasRunOut(Path file, Held held) throws IOException {
        BasicFileAttributes attributes = tree.attributes(file);
        if (attributes == null) {
            return true;
        }
        // A start far in the future means that the clock was set back, and a live holder would have written since.
        Duration age = Duration.between(attributes.lastModifiedTime().toInstant(), swaps.now());
        return age.abs().compareTo(held.duration) > 0;
    }

    private @Nullable Held read(Path file) throws IOException {
        byte[] bytes = tree.read(file);
        if (bytes == null) {
            return null;
        }
        Matcher content = CONTENT.matcher(new String(bytes, UTF_8));
        if (!content.matches()) {
            throw new UnexpectedFileException(file, "it is not a lease", () -> read(file));
        }
        return new Held(bytes, content.group(1), Duration.ofMillis(Long.parseLong(content.group(2))));
    }

    private Path fileOf(String name) {
        return folder.resolve(
                StoreKeys.readable(name, 100) + "." + Digests.sha256Hex(name).substring(0, 32));
    }

    private static final class Held {
        final byte[] bytes;
        final String token;
        final Duration duration;

        Held(byte[] bytes, String token, Duration duration) {
            this.bytes = bytes;
            this.token = token;
            this.duration = duration;
        }
    }
}
