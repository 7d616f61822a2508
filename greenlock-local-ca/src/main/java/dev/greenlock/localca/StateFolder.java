package dev.greenlock.localca;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Owner-only files, each written atomically. Without a directory, nothing is written and nothing is found. */
final class StateFolder {

    interface Parser<T> {
        T parse(String text) throws GeneralSecurityException, IOException;
    }

    private static final String ROOT_FILE = "root.pem";

    private final @Nullable Path directory;
    private @Nullable Path temporaryRoot;

    StateFolder(@Nullable Path directory) {
        this.directory = directory == null ? null : directory.toAbsolutePath();
    }

    /** Returns null if the file is absent, or damaged and now set aside. */
    <T> @Nullable T read(String name, Parser<T> parser) throws IOException {
        if (directory == null) {
            return null;
        }
        Path file = directory.resolve(name);
        byte[] bytes;
        try {
            bytes = Files.readAllBytes(file);
        } catch (NoSuchFileException e) {
            return null;
        }
        try {
            return parser.parse(new String(bytes, UTF_8));
        } catch (GeneralSecurityException | IOException | RuntimeException e) {
            Path aside = file.resolveSibling(file.getFileName() + ".damaged-" + Encoding.newId());
            Files.move(file, aside);
            System.getLogger(LocalCa.class.getName())
                    .log(
                            System.Logger.Level.WARNING,
                            "The local CA's file " + file + " is damaged. It is now " + aside.getFileName()
                                    + ", and the CA goes on without it.");
            return null;
        }
    }

    void write(String name, String text) throws IOException {
        if (directory != null) {
            Path file = directory.resolve(name);
            Path draft = draft(file, text);
            try {
                Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
            } finally {
                Files.deleteIfExists(draft);
            }
        }
    }

    /** Writes the file unless it exists. Of several processes that try at once, one gets true. */
    boolean create(String name, String text) throws IOException {
        if (directory == null) {
            return true;
        }
        Path file = directory.resolve(name);
        Path draft = draft(file, text);
        try {
            try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
                channel.force(true);
            }
            try {
                Files.createLink(file, draft);
            } catch (UnsupportedOperationException | FileSystemException e) {
                // No hard links here, or the file exists, in which case this fails too.
                Files.move(draft, file);
            }
            return true;
        } catch (FileAlreadyExistsException e) {
            return false;
        } finally {
            Files.deleteIfExists(draft);
        }
    }

    void delete(String name) throws IOException {
        if (directory != null) {
            Files.deleteIfExists(directory.resolve(name));
        }
    }

    /** Returns the names of a subfolder's JSON files, as {@link #read} takes them. */
    List<String> list(String folder) throws IOException {
        if (directory == null || !Files.isDirectory(directory.resolve(folder))) {
            return List.of();
        }
        try (Stream<Path> files = Files.list(directory.resolve(folder))) {
            return files.map(file -> folder + "/" + file.getFileName())
                    .filter(name -> name.endsWith(".json"))
                    .toList();
        }
    }

    synchronized Path rootFile(String pem) {
        try {
            if (directory != null) {
                if (!pem.equals(read(ROOT_FILE, text -> text))) {
                    write(ROOT_FILE, pem);
                }
                return directory.resolve(ROOT_FILE);
            }
            if (temporaryRoot == null) {
                temporaryRoot = Files.writeString(Files.createTempFile("greenlock-local-ca-", ".pem"), pem);
            }
            return temporaryRoot;
        } catch (IOException e) {
            throw new UncheckedIOException("The local CA cannot write its root certificate: " + e, e);
        }
    }

    synchronized void close() {
        if (temporaryRoot != null) {
            temporaryRoot.toFile().delete();
        }
    }

    private static Path draft(Path file, String text) throws IOException {
        Path folder = Objects.requireNonNull(file.getParent());
        if (!Files.isDirectory(folder)) {
            if (folder.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                Files.createDirectories(
                        folder, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
            } else {
                Files.createDirectories(folder);
            }
        }
        // Temporary files are created owner-only.
        return Files.writeString(Files.createTempFile(folder, ".", ".tmp"), text);
    }
}
