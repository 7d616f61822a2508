package dev.greenlock.internal.files;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.PemException;
import dev.greenlock.internal.pem.TextDecoder;
import dev.greenlock.internal.support.SettingException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Base64;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.util.StringUtils;

/** A file that a property names. Its errors name the property, the file and the cause. */
public final class FileLocation {

    private static final Pattern URL = Pattern.compile("[a-zA-Z][a-zA-Z0-9+.-]+://.*");
    private static final String BASE64 = "base64:";

    private final String property;
    private final String shown;
    private final Resource resource;
    private final @Nullable Path path;

    private FileLocation(String property, String shown, Resource resource, @Nullable Path path) {
        this.property = property;
        this.shown = shown;
        this.resource = resource;
        this.path = path;
    }

    /**
     * Takes a path, a {@code file:} or {@code classpath:} location or, as Boot's bundles do, the PEM itself or
     * {@code base64:} and its Base64. The value may be a key, so an error shows it only if it is a file's name.
     */
    public static FileLocation of(String property, String value) {
        String text = value.strip();
        if (StringUtils.startsWithIgnoreCase(text, BASE64)) {
            return new FileLocation(property, "its base64: value", new ByteArrayResource(decode(property, text)), null);
        }
        if (text.contains("-----BEGIN")) {
            return new FileLocation(
                    property, "PEM text", new ByteArrayResource(text.getBytes(StandardCharsets.UTF_8)), null);
        }
        if (text.startsWith("classpath:")) {
            Resource resource = new ClassPathResource(text.substring("classpath:".length()));
            if (!resource.exists() && !FileNames.isFileName(text)) {
                throw noFile(property);
            }
            try {
                Path file = resource.isFile() ? resource.getFile().toPath() : null;
                return new FileLocation(property, Printable.quote(text), resource, file);
            } catch (IOException e) {
                return new FileLocation(property, Printable.quote(text), resource, null);
            }
        }
        Path path = path(property, text, FileNames.isFileName(text) ? Printable.quote(text) : "a value (not shown)");
        if (!FileNames.isFileName(text, path)) {
            throw noFile(property);
        }
        return of(property, path);
    }

    private static byte[] decode(String property, String text) {
        String encoded = text.substring(BASE64.length()).replaceAll("\\s", "");
        try {
            return Base64.getDecoder().decode(encoded.replace('-', '+').replace('_', '/'));
        } catch (IllegalArgumentException e) {
            throw new SettingException(
                    property + " begins with base64:, but the rest is not valid Base64.",
                    "Encode the whole file, as with: base64 -w0 site.pem");
        }
    }

    private static SettingException noFile(String property) {
        return new SettingException(
                property + " names no file that can be read. Its value is not shown, since it may be a key.",
                "Give a file's path, the file's text, or base64: and the file in Base64, without quotes.");
    }

    /** A file that lies inside another, under the name that errors give it. */
    public static FileLocation embedded(String property, String shown, byte[] content) {
        return new FileLocation(property, shown, new ByteArrayResource(content), null);
    }

    public static FileLocation of(String property, Path path) {
        return new FileLocation(property, Printable.quote(path.toString()), new FileSystemResource(path), path);
    }

    /** An absolute path from a path, which may begin with {@code ~}, or from a {@code file:} location. */
    public static Path path(String property, String value) {
        return path(property, value, Printable.quote(value));
    }

    private static Path path(String property, String value, String shown) {
        String text = value.strip();
        try {
            if (text.startsWith("file:")) {
                text = text.replaceFirst("^file:(//(localhost)?(?=/))?", "").replaceFirst("^/(?=[A-Za-z]:)", "");
                text = text.matches(".*%\\p{XDigit}{2}.*") ? StringUtils.uriDecode(text, StandardCharsets.UTF_8) : text;
            } else if (text.startsWith("classpath:") || URL.matcher(text).matches()) {
                throw new SettingException(
                        property + " is a " + text.substring(0, text.indexOf(':')) + ": location, which it cannot be.",
                        "Give a path on this machine.");
            }
            if (text.equals("~") || text.startsWith("~/") || text.startsWith("~\\")) {
                return Path.of(home(property, shown).toString(), text.substring(1));
            }
            // "~alice" means a home folder to a shell alone.
            if (text.isEmpty() || text.startsWith("~")) {
                throw new IllegalArgumentException();
            }
            return Path.of(text).toAbsolutePath();
        } catch (IllegalArgumentException e) {
            throw new SettingException(
                    property + " is " + shown + ", which is not a path.",
                    "Give an absolute path, or one that begins with ~/.");
        }
    }

    private static Path home(String property, String shown) {
        // A container's user may have no home, which Java 17 reports as "?".
        return Stream.of(System.getProperty("user.home", ""), System.getenv().getOrDefault("HOME", ""))
                .map(Path::of)
                .filter(Path::isAbsolute)
                .findFirst()
                .orElseThrow(() -> new SettingException(
                        property + " is " + shown + ", but this user has no home folder.",
                        "Give an absolute path. In a container, it should be on a volume."));
    }

    /** The whole file, links followed. */
    public byte[] read(int maxBytes) {
        try {
            if (path != null) {
                BasicFileAttributes attributes = Files.readAttributes(path, BasicFileAttributes.class);
                // Opening a pipe would block for ever.
                if (!attributes.isRegularFile()) {
                    throw problem(
                            attributes.isDirectory() ? "it is a folder" : "it is not a regular file", "Name a file.");
                }
                TextDecoder.requireAtMost(attributes.size(), maxBytes);
            }
            if (path == null && !resource.exists()) {
                throw problem("it is not on the class path", "Correct the location.");
            }
            try (InputStream in = path == null ? resource.getInputStream() : Files.newInputStream(path)) {
                return TextDecoder.read(in, maxBytes);
            }
        } catch (PemException e) {
            throw problem(e.getMessage(), "Check that it is the right file.");
        } catch (IOException e) {
            throw problem(e);
        }
    }

    /** Differs after nearly any change, and costs one system call. Null where it cannot be had. */
    @Nullable
    Object changeStamp() {
        if (path == null) {
            return shown;
        }
        try {
            // The change time tells even of a copy that keeps the size and the modification time.
            boolean unix = path.getFileSystem().supportedFileAttributeViews().contains("unix");
            return Files.readAttributes(path, (unix ? "unix:ctime," : "") + "fileKey,size,lastModifiedTime");
        } catch (IOException e) {
            return null;
        }
    }

    /** The cause is a clause such as "it is empty"; the remedy is a sentence. */
    public SettingException problem(String cause, String remedy) {
        return problem(cause, remedy, null);
    }

    public SettingException problem(IOException error) {
        String remedy = error instanceof AccessDeniedException
                ? "Give the user " + Printable.quote(System.getProperty("user.name"))
                        + " access to it, to the folders above it and to what it links to."
                : "Correct the path, or put it there.";
        boolean dangling = error instanceof NoSuchFileException && path != null && Files.isSymbolicLink(path);
        return problem(dangling ? "it is a link to something that does not exist" : describe(error), remedy, error);
    }

    private SettingException problem(String cause, String remedy, @Nullable Throwable error) {
        return new SettingException(property + ": " + shown + " cannot be used: " + cause + ".", remedy, error);
    }

    /** The JDK's own message is often the path alone. */
    public static String describe(IOException error) {
        if (error instanceof NoSuchFileException) {
            return "it does not exist";
        }
        if (error instanceof AccessDeniedException) {
            return "permission is denied";
        }
        if (error instanceof FileSystemException system) {
            return system.getReason() == null ? error.getClass().getSimpleName() : Printable.line(system.getReason());
        }
        return Printable.cause(error);
    }

    public String property() {
        return property;
    }

    @Override
    public String toString() {
        return shown;
    }
}
