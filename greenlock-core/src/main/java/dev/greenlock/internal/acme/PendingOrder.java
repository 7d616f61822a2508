package dev.greenlock.internal.acme;

import java.net.URI;
import java.security.KeyPair;
import java.time.Instant;
import java.util.List;

/**
 * A validated order, with all that {@link AcmeClient#collect} needs to finish it in another process.
 *
 * @param keys the certificate's
 * @param expires by the local clock
 */
public record PendingOrder(URI url, KeyPair keys, List<String> names, Instant expires) {

    @Override
    public String toString() {
        return url.toString();
    }
}
