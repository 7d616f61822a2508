package dev.greenlock.internal.acme;

import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One order.
 *
 * @param keys asked for only once the names are validated
 * @param patience how long one request may be put off by {@code Retry-After}; a longer wait is thrown
 * @param neededBy when the certificate in service expires; null if there is none
 */
public record OrderRequest(
        List<String> names,
        Supplier<KeyPair> keys,
        @Nullable String profile,
        @Nullable X509Certificate replaces,
        ChallengeSolver solver,
        OrderListener listener,
        Duration patience,
        @Nullable Instant neededBy) {

    public OrderRequest(
            List<String> names,
            Supplier<KeyPair> keys,
            @Nullable String profile,
            @Nullable X509Certificate replaces,
            ChallengeSolver solver,
            OrderListener listener) {
        this(names, keys, profile, replaces, solver, listener, AcmeSession.DEFAULT_PATIENCE, null);
    }
}
