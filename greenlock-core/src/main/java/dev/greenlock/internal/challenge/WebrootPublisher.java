package dev.greenlock.internal.challenge;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.acme.Challenge;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.spi.HttpChallengePublisher;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;

/** Writes http-01 answers under another web server's document root, readable by all whatever the umask. */
public final class WebrootPublisher implements HttpChallengePublisher {

    private final Path root;
    private final Path folder;

    public WebrootPublisher(Path root) {
        this.root = root.toAbsolutePath();
        this.folder = this.root.resolve(".well-known").resolve("acme-challenge");
    }

    @Override
    public void publish(String name, String token, String keyAuthorization) {
        Path file = fileOf(token);
        try {
            create(folder);
            Path draft = Files.createTempFile(folder, ".draft", "");
            try {
                Files.writeString(draft, keyAuthorization);
                permit(draft, "rw-r--r--");
                Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
            } finally {
                Files.deleteIfExists(draft);
            }
        } catch (IOException e) {
            throw failure(e);
        }
    }

    @Override
    public void withdraw(String name, String token) {
        try {
            Files.deleteIfExists(fileOf(token));
        } catch (IOException e) {
            throw failure(e);
        }
    }

    private Path fileOf(String token) {
        if (!Challenge.isToken(token)) {
            throw new IllegalArgumentException("A token holds only letters, digits, '-' and '_'.");
        }
        return folder.resolve(token);
    }

    private static void create(Path directory) throws IOException {
        Path parent = directory.getParent();
        if (parent == null || Files.isDirectory(directory)) {
            return;
        }
        create(parent);
        try {
            permit(Files.createDirectory(directory), "rwxr-xr-x");
        } catch (FileAlreadyExistsException e) {
            if (!Files.isDirectory(directory)) {
                throw e;
            }
        }
    }

    private static void permit(Path path, String permissions) throws IOException {
        PosixFileAttributeView view = Files.getFileAttributeView(path, PosixFileAttributeView.class);
        if (view != null) {
            view.setPermissions(PosixFilePermissions.fromString(permissions));
        }
    }

    private GreenlockException failure(IOException e) {
        return new GreenlockException("greenlock.http.webroot is " + Printable.quote(root.toString())
                + ", which cannot be written (" + e.getClass().getSimpleName()
                + "). Let this application write to .well-known/acme-challenge there.");
    }
}
