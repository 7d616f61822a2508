package dev.greenlock.localca;

import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An order that the CA accepted.
 *
 * @param names the DNS names and IP addresses, in the order given
 * @param profile the profile asked for, or null
 * @param replaces the certificate that the order named as its predecessor, or null
 * @param account the URL of the account that placed it
 */
public record PlacedOrder(
        List<String> names,
        @Nullable String profile,
        @Nullable X509Certificate replaces,
        URI account) {}
