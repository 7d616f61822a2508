package dev.greenlock.internal.files.importer;

import dev.greenlock.internal.files.CaDirectories;
import dev.greenlock.internal.name.Printable;
import java.net.URI;
import java.net.URISyntaxException;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The configured CA, against which accounts and certificates are judged. An origin is a CA as {@link #plain} has it. */
record TargetCa(URI directory, Instant now) {

    private static final Pattern STAGING_ISSUER = Pattern.compile("\\(STAGING\\)|Fake LE ");

    String plain() {
        return CaDirectories.plain(directory.toString());
    }

    /** The origin of a host and port, or of any URL there, for tools that do not keep the directory's path. */
    String originByHost(String hostOrUrl) {
        String host = hostOf(hostOrUrl);
        return host.equals(hostOf(plain())) ? plain() : host;
    }

    private static String hostOf(String url) {
        return CaDirectories.plain(url).replaceFirst("/.*", "");
    }

    /** Null where the CA must be asked. Greenlock 2 makes one up, and an old certbot's is for ACME v1. */
    @Nullable
    URI accountUrl(@Nullable String text) {
        try {
            URI url = text == null || text.contains("/acme/reg/") ? null : new URI(text);
            return url != null && directory.getAuthority().equalsIgnoreCase(url.getAuthority()) ? url : null;
        } catch (URISyntaxException e) {
            return null;
        }
    }

    /**
     * Why a certificate must not be served, as a clause.
     *
     * @param origins the CAs that it may be from; empty if the files do not tell
     */
    @Nullable
    String objectionTo(X509Certificate leaf, Set<String> origins) {
        String ca = plain();
        boolean staging =
                STAGING_ISSUER.matcher(leaf.getIssuerX500Principal().getName()).find()
                        || (!origins.isEmpty() && origins.stream().allMatch(CaDirectories::isStaging));
        if (staging && !CaDirectories.isStaging(ca)) {
            return "it is a staging certificate";
        }
        if (!origins.isEmpty() && !origins.contains(ca)) {
            return "it is from " + Printable.line(String.join(" or ", origins)) + ", and greenlock.acme.server is "
                    + ca;
        }
        Instant end = leaf.getNotAfter().toInstant();
        return end.isAfter(now) ? null : "it expired at " + end;
    }
}
