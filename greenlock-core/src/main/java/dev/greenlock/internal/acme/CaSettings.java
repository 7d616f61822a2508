package dev.greenlock.internal.acme;

import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How to reach one CA.
 *
 * @param trust the roots of its HTTPS; empty for the JVM's
 * @param property where it is configured, for messages
 */
public record CaSettings(
        URI directory,
        List<X509Certificate> trust,
        @Nullable String eabKeyId,
        @Nullable String eabHmacKey,
        @Nullable String preferredChain,
        String property) {

    /** Google refuses an account with no contact, and the refusal can use up the single-use EAB key. */
    boolean requiresContact() {
        return directory.getHost().endsWith(".pki.goog");
    }

    @Override
    public String toString() {
        return directory.toString();
    }
}
