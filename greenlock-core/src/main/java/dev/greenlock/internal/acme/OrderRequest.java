package dev.greenlock.internal.acme;

import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One order.
 *
 * @param keys asked for only once the names are validated
 */
public record OrderRequest(
        List<String> names,
        Supplier<KeyPair> keys,
        @Nullable String profile,
        @Nullable X509Certificate replaces,
        ChallengeSolver solver,
        OrderListener listener) {}
