package dev.greenlock.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.RecordFormat;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Looks at a store's folder from outside, and fills one quickly. */
public final class Folders {

    private Folders() {}

    /** The text of every file, by its path in the folder. */
    public static Map<String, String> contents(Path folder) {
        Map<String, String> files = new TreeMap<>();
        try (Stream<Path> paths = Files.walk(folder)) {
            for (Path file : paths.filter(Files::isRegularFile).toList()) {
                files.put(folder.relativize(file).toString(), new String(Files.readAllBytes(file), UTF_8));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return files;
    }

    public static void write(Path folder, String key, Fields fields) {
        write(folder, key, new String(RecordFormat.encode(key, fields, null), UTF_8));
    }

    public static void write(Path folder, String key, String text) {
        try {
            Files.createDirectories(folder.resolve(key).getParent());
            Files.writeString(folder.resolve(key), text);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
