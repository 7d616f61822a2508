package dev.greenlock.internal.files.importer;

import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.files.sites.JsonValue;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.pem.TextDecoder;
import dev.greenlock.internal.support.SettingException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.stream.Stream;

/** Every access to the other tool's folder. None writes. */
final class SourceFiles {

    private SourceFiles() {}

    static FileLocation at(Path path) {
        return FileLocation.of(Importer.PROPERTY, path);
    }

    static String text(Path file) {
        return TextDecoder.decode(at(file).read(Pem.MAX_BYTES));
    }

    static JsonValue json(Path file) {
        return JsonValue.parse(text(file));
    }

    /** Unlike {@link Files#exists}, does not take "you may not look" for "no". */
    static boolean exists(Path path) {
        try {
            Files.readAttributes(path, BasicFileAttributes.class);
            return true;
        } catch (AccessDeniedException e) {
            throw at(path).problem(e);
        } catch (IOException e) {
            return false;
        }
    }

    /** What a folder holds, by name and without hidden entries; nothing if it is no folder. */
    static List<Path> list(Path folder) {
        if (!exists(folder) || !Files.isDirectory(folder)) {
            return List.of();
        }
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.filter(entry -> !name(entry).startsWith("."))
                    .sorted()
                    .toList();
        } catch (IOException e) {
            throw at(folder).problem(e);
        }
    }

    static String name(Path path) {
        return String.valueOf(path.getFileName());
    }

    /**
     * Why one item cannot be taken, as a clause. A lack of permission is thrown instead: it is easily put right, and
     * going on would order certificates that exist.
     */
    static String reason(RuntimeException error) {
        if (error instanceof SettingException setting) {
            if (error.getCause() instanceof AccessDeniedException) {
                throw error;
            }
            return setting.problem()
                    .replaceFirst("^" + Importer.PROPERTY + ": ", "")
                    .replaceFirst("\\.$", "");
        }
        return String.valueOf(error.getMessage());
    }
}
