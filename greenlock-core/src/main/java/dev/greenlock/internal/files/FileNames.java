package dev.greenlock.internal.files;

import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.regex.Pattern;

/** Tells a mistyped file name, which an error should show, from a key or password in its place. In doubt, it is a key. */
final class FileNames {

    private static final Pattern EXTENSION =
            Pattern.compile("(?i)\\.(pem|key|crt|cer|cert|der|p8|p7b|p12|pfx|pkcs12|jks|jceks|keystore|json|txt)$");

    /** Forty characters of hex, or of Base64 with its mix of cases and digits. */
    private static final Pattern ENCODED = Pattern.compile(
            "\\p{XDigit}{40}" + "|(?=.{0,39}[A-Z].{0,39}[A-Z].{0,39}[A-Z])(?=.{0,39}[a-z])(?=.{0,39}\\d)[\\w+/=-]{40}");

    private FileNames() {}

    static boolean isFileName(String text) {
        return EXTENSION.matcher(text).find() && !ENCODED.matcher(text).find();
    }

    /** The disk is evidence too: the file is there, or a folder on the way to it that the text itself names. */
    static boolean isFileName(String text, Path path) {
        if (isFileName(text) || Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
            return true;
        }
        Path folder = path.getParent();
        while (folder != null && !Files.isDirectory(folder)) {
            folder = folder.getParent();
        }
        return folder != null
                && folder.getNameCount() > 0
                && !folder.equals(Path.of("").toAbsolutePath())
                && !ENCODED.matcher(folder.relativize(path).toString()).find();
    }
}
