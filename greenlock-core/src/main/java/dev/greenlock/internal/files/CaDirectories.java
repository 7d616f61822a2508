package dev.greenlock.internal.files;

import java.util.Locale;

/** Compares CAs as other tools write them: as a directory URL, or as a folder made from one. */
public final class CaDirectories {

    public static final String LETS_ENCRYPT = "acme-v02.api.letsencrypt.org/directory";

    private CaDirectories() {}

    /** The host and path, in one spelling. */
    public static String plain(String urlOrFolder) {
        return urlOrFolder
                .strip()
                .toLowerCase(Locale.ROOT)
                .replace('\\', '/')
                .replaceFirst("^https?:/+", "")
                .replaceFirst("^([^/]+):443(?=/|$)", "$1")
                .replaceFirst("/+$", "")
                // Let's Encrypt kept its accounts and certificates when it left ACME v1.
                .replaceFirst("^acme-v01\\.api\\.letsencrypt\\.org", "acme-v02.api.letsencrypt.org");
    }

    /** Greenlock's own test. */
    public static boolean isStaging(String plain) {
        return plain.contains("staging");
    }
}
