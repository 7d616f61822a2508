package dev.greenlock.internal.store.file;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.StoreKeys;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** File operations below one root that tell apart what is absent, an {@link UnexpectedFileException}, and a failing disk. */
final class FileTree {

    private final Path root;
    private final boolean posix;
    private final FileAttribute<?>[] folderMode;
    private final FileAttribute<?>[] fileMode;

    FileTree(Path root) {
        this.root = root.toAbsolutePath();
        this.posix = root.getFileSystem().supportedFileAttributeViews().contains("posix");
        this.folderMode = mode("rwx------");
        this.fileMode = mode("rw-------");
    }

    Path root() {
        return root;
    }

    String keyOf(Path path) {
        return root.relativize(path).toString().replace('\\', '/');
    }

    byte @Nullable [] read(Path file) throws IOException {
        BasicFileAttributes attributes = attributes(file);
        if (attributes == null) {
            return null;
        }
        String fault;
        if (!attributes.isRegularFile()) {
            fault = attributes.isDirectory() ? "a folder is in its place" : "it is not a regular file";
        } else if (attributes.size() > StoreKeys.MAX_VALUE) {
            fault = "it is larger than 1 MiB";
        } else {
            try {
                return Files.readAllBytes(file);
            } catch (NoSuchFileException deletedMeanwhile) {
                return null;
            } catch (AccessDeniedException e) {
                if (!posix) {
                    throw e; // Windows says this of a file that is merely busy.
                }
                fault = "this user may not read it";
            }
        }
        throw new UnexpectedFileException(file, fault, () -> read(file));
    }

    /** Null only if the path is truly absent. Links are followed. */
    @Nullable
    BasicFileAttributes attributes(Path path) throws IOException {
        boolean link = false;
        try {
            // In this order, an absent file costs one exception and not two.
            BasicFileAttributes own = Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
            link = own.isSymbolicLink();
            return link ? Files.readAttributes(path, BasicFileAttributes.class) : own;
        } catch (FileSystemException e) {
            if (link && Files.isSymbolicLink(path)) {
                throw unexpectedFile(path, "it is a link that leads nowhere", () -> attributes(path));
            }
            Path parent = path.getParent();
            if ((parent != null && !folderExists(parent)) || e instanceof NoSuchFileException) {
                return null;
            }
            // What stood in the way may just have been cleared; a second failure is the disk's.
            try {
                return Files.readAttributes(path, BasicFileAttributes.class);
            } catch (NoSuchFileException absent) {
                return null;
            }
        }
    }

    boolean folderExists(Path folder) throws IOException {
        BasicFileAttributes attributes = attributes(folder);
        if (attributes != null && !attributes.isDirectory()) {
            throw unexpectedFile(folder, "it is a file where a folder should be", () -> folderExists(folder));
        }
        return attributes != null;
    }

    /** The root and what is above it are not ours to move. */
    private IOException unexpectedFile(Path path, String reason, UnexpectedFileException.Check check) {
        return root.startsWith(path)
                ? new FileSystemException(path.toString(), null, reason)
                : new UnexpectedFileException(path, reason, check);
    }

    /** The names in a folder; none if it is absent. */
    List<String> names(Path folder) throws IOException {
        List<String> names = new ArrayList<>();
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
            entries.forEach(entry -> names.add(entry.getFileName().toString()));
        } catch (NoSuchFileException absent) {
            return List.of();
        } catch (DirectoryIteratorException e) {
            throw new IOException(e.getMessage(), e);
        }
        return names;
    }

    /** Folders that exist keep their owner and mode. Throws NoSuchFileException if a parent is pruned meanwhile. */
    void createFolders(Path folder) throws IOException {
        Path parent = folder.getParent();
        if (parent != null && !folderExists(folder)) {
            createFolders(parent);
            try {
                createFolder(folder);
            } catch (FileAlreadyExistsException e) {
                folderExists(folder);
            }
            sync(parent);
        }
    }

    void createFolder(Path folder) throws IOException {
        Files.createDirectory(folder, folderMode);
    }

    void createFile(Path file, byte[] bytes, boolean durable) throws IOException {
        try (FileChannel channel =
                FileChannel.open(file, Set.of(StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE), fileMode)) {
            ByteBuffer buffer = ByteBuffer.wrap(bytes);
            while (buffer.hasRemaining()) {
                channel.write(buffer);
            }
            if (durable) {
                channel.force(true);
            }
        }
    }

    /** Makes a change to the folder's entries durable, where the system can. */
    void sync(Path folder) throws IOException {
        if (!posix) {
            return;
        }
        try (FileChannel channel = FileChannel.open(folder, StandardOpenOption.READ)) {
            channel.force(true);
        } catch (NoSuchFileException | AccessDeniedException prunedOrNotOurs) {
            // Nothing is left to sync, or it is a folder that we may write to but not open.
        } catch (IOException e) {
            // Some network file systems have no such call, and make a rename durable by themselves.
            if (!Printable.cause(e).matches(".*(Invalid argument|not supported).*")) {
                throw e;
            }
        }
    }

    /** Removes the folder and those above it while they are empty. */
    void prune(@Nullable Path folder) {
        Path next = folder;
        while (next != null && !next.equals(root) && removeIfEmpty(next)) {
            next = next.getParent();
        }
    }

    boolean removeIfEmpty(Path folder) {
        try {
            return Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS) && Files.deleteIfExists(folder);
        } catch (IOException inUse) {
            return false;
        }
    }

    /** Deletes working files, without following links. Others may be deleting or filling the same folder. */
    void deleteTree(Path path) throws IOException {
        if (Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS)) {
            for (String name : names(path)) {
                deleteTree(path.resolve(name));
            }
            removeIfEmpty(path);
        } else {
            Files.deleteIfExists(path);
        }
    }

    private FileAttribute<?>[] mode(String permissions) {
        return posix
                ? new FileAttribute<?>[] {
                    PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions))
                }
                : new FileAttribute<?>[0];
    }
}
