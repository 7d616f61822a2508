package dev.greenlock.internal.files.export;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.greenlock.CertifiedKey;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.springframework.util.FileSystemUtils;

/**
 * Writes pairs as Kubernetes writes a secret: both names are links through {@code ..data}, a link to the current
 * version, so one rename swaps both. A site's folder is a real one, and can be mounted on its own.
 */
final class ExportFolder {

    private static final String CHAIN = "fullchain.pem";
    private static final String KEY = "privkey.pem";
    private static final String DATA = "..data";
    private static final String VERSION = "..version-";

    private final Path directory;

    ExportFolder(Path directory) {
        this.directory = directory;
    }

    /** Makes the folder, and a link in it, which not every file system can hold. */
    void check() throws IOException {
        makeFolder(directory);
        Files.delete(Files.createSymbolicLink(directory.resolve("..probe-" + UUID.randomUUID()), Path.of(DATA)));
    }

    Path folderOf(String subject) {
        return directory.resolve(subject.replace('*', '_').replace(':', '-'));
    }

    /** Returns false, having written nothing, if the pair is there already. */
    boolean write(String subject, CertifiedKey pair) throws IOException {
        Path folder = folderOf(subject);
        makeFolder(folder);
        refuseOthersFiles(folder);
        byte[] chain = pair.chainPem().getBytes(StandardCharsets.US_ASCII);
        byte[] key = pair.privateKeyPem().getBytes(StandardCharsets.US_ASCII);
        if (holds(folder.resolve(CHAIN), chain) && holds(folder.resolve(KEY), key)) {
            return false;
        }
        Path data = folder.resolve(DATA);
        Path version = folder.resolve(VERSION + UUID.randomUUID());
        Path link = folder.resolve(version.getFileName() + ".link");
        Path previous = Files.isSymbolicLink(data) ? folder.resolve(Files.readSymbolicLink(data)) : version;
        try {
            Files.createDirectory(version);
            create(version.resolve(CHAIN), chain);
            create(version.resolve(KEY), key, ownerOnly(folder));
            Files.move(Files.createSymbolicLink(link, version.getFileName()), data, ATOMIC_MOVE);
        } catch (IOException e) {
            Files.deleteIfExists(link);
            FileSystemUtils.deleteRecursively(version);
            throw e;
        }
        // The chain comes last: programs wait for it to appear.
        for (String name : List.of(KEY, CHAIN)) {
            if (!Files.isSymbolicLink(folder.resolve(name))) {
                Files.createSymbolicLink(folder.resolve(name), Path.of(DATA, name));
            }
        }
        removeVersions(folder, List.of(version, previous));
        return true;
    }

    private static void makeFolder(Path folder) throws IOException {
        try {
            if (!Files.isDirectory(folder)) {
                Files.createDirectories(folder);
            }
        } catch (FileAlreadyExistsException e) {
            throw new FileSystemException(e.getFile(), null, "it is not a folder");
        }
    }

    private static void refuseOthersFiles(Path folder) throws IOException {
        for (String name : List.of(CHAIN, KEY, DATA)) {
            Path file = folder.resolve(name);
            String ours = name.equals(DATA) ? VERSION : Path.of(DATA, name).toString();
            if (Files.exists(file, NOFOLLOW_LINKS)
                    && !(Files.isSymbolicLink(file)
                            && Files.readSymbolicLink(file).toString().startsWith(ours))) {
                throw new FileSystemException(file.toString(), null, "something else wrote its " + name);
            }
        }
    }

    private static boolean holds(Path file, byte[] content) throws IOException {
        return Files.isReadable(file)
                && Files.size(file) == content.length
                && Arrays.equals(Files.readAllBytes(file), content);
    }

    private static FileAttribute<?>[] ownerOnly(Path folder) {
        return folder.getFileSystem().supportedFileAttributeViews().contains("posix")
                ? new FileAttribute<?>[] {
                    PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"))
                }
                : new FileAttribute<?>[0];
    }

    private static void create(Path file, byte[] content, FileAttribute<?>... attributes) throws IOException {
        try (FileChannel channel = FileChannel.open(file, Set.of(CREATE_NEW, WRITE), attributes)) {
            ByteBuffer buffer = ByteBuffer.wrap(content);
            while (buffer.hasRemaining()) {
                channel.write(buffer);
            }
            channel.force(true);
        }
    }

    /** The previous version is kept for a reader that has resolved the link and not yet opened both files. */
    private static void removeVersions(Path folder, List<Path> keep) throws IOException {
        try (DirectoryStream<Path> versions = Files.newDirectoryStream(folder, VERSION + "*")) {
            for (Path version : versions) {
                if (!keep.contains(version)) {
                    FileSystemUtils.deleteRecursively(version);
                }
            }
        }
    }
}
