package dev.greenlock.internal.store.record;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.Digests;
import java.net.URI;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Makes and checks the keys that {@link CertificateStore} allows. */
public final class StoreKeys {

    public static final int MAX_KEY = 400;
    public static final int MAX_VALUE = 1 << 20;

    private static final int MAX_SEGMENT = 150;
    private static final Pattern ILLEGAL = Pattern.compile("[^a-z0-9._-]");
    private static final Pattern PLAIN_NAME = Pattern.compile("(\\*\\.)?[a-z0-9][a-z0-9.-]*(?<!\\.)");
    // Windows opens a device for these, whatever follows the dot.
    private static final Pattern DEVICE = Pattern.compile("(con|prn|aux|nul|com\\d|lpt\\d)(\\..*)?");

    private StoreKeys() {}

    /** The name itself with '_' for '*'; where that is not legal, its start, "__" and a hash of the whole. */
    public static String segment(String cleanName) {
        if (cleanName.length() <= MAX_SEGMENT
                && PLAIN_NAME.matcher(cleanName).matches()
                && !DEVICE.matcher(cleanName).matches()) {
            return cleanName.replace('*', '_');
        }
        return readable(cleanName, MAX_SEGMENT - 35) + "__"
                + Digests.sha256Hex(cleanName).substring(0, 32);
    }

    /** The segment under which a CA's records are filed. */
    public static String folder(URI directory) {
        String host = Objects.requireNonNullElse(directory.getHost(), "ca");
        return readable(host, 60) + "-"
                + Digests.sha256Hex(directory.toString()).substring(0, 10);
    }

    /** A legal segment that resembles the text, at most one longer than asked; two texts may share one. */
    public static String readable(String text, int most) {
        String legal =
                ILLEGAL.matcher(text.toLowerCase(Locale.ROOT).replace('*', '_')).replaceAll("-");
        legal = legal.substring(0, Math.min(most, legal.length()));
        return legal.isEmpty() || legal.startsWith(".") || DEVICE.matcher(legal).matches() ? "-" + legal : legal;
    }

    /** A listing holds the keys strictly between this and {@link #upperBound}. */
    public static String lowerBound(String folder, @Nullable String after) {
        return after != null && after.compareTo(folder) > 0 ? after : folder;
    }

    public static String upperBound(String folder) {
        return folder + "~";
    }

    public static boolean isSegment(String text) {
        // No pattern: this runs for each part of every key that is read or written.
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (!((c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_' || c == '-' || (c == '.' && i > 0))) {
                return false;
            }
        }
        return !text.isEmpty() && text.length() <= 200;
    }

    public static String checkKey(String key) {
        for (String segment : key.split("/", -1)) {
            if (key.length() > MAX_KEY || !isSegment(segment)) {
                throw new IllegalArgumentException(Printable.quote(key) + " is not a legal store key.");
            }
        }
        return key;
    }

    public static void checkFolder(String folder) {
        if (folder.endsWith("/")) {
            checkKey(folder.substring(0, folder.length() - 1));
        } else if (!folder.isEmpty()) {
            throw new IllegalArgumentException("The folder " + Printable.quote(folder) + " must end with '/'.");
        }
    }
}
