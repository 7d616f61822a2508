package dev.greenlock.internal.files.importer;

import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.files.sites.JsonValue;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.pem.TextDecoder;
import dev.greenlock.internal.support.SettingException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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

    static List<Path> folders(Path folder) {
        return list(folder).stream().filter(Files::isDirectory).toList();
    }

    static List<Path> ending(Path folder, String ending) {
        return list(folder).stream().filter(file -> name(file).endsWith(ending)).toList();
    }

    static Path withEnding(Path file, String ending, String other) {
        String name = name(file);
        return file.resolveSibling(name.substring(0, name.length() - ending.length()) + other);
    }

    /** The places that a path from a file can mean; none if this system has no such path. */
    static List<Path> resolve(@Nullable String path, List<Path> bases) {
        if (path == null) {
            return List.of();
        }
        String full = path.startsWith("~/") ? System.getProperty("user.home") + path.substring(1) : path;
        try {
            return bases.stream().map(base -> base.resolve(full)).toList();
        } catch (InvalidPathException e) {
            return List.of();
        }
    }

    static Path real(Path path) {
        try {
            return path.toRealPath();
        } catch (IOException e) {
            throw at(path).problem(e);
        }
    }

    static String shown(Path path) {
        return Printable.quote(path.toString());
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
