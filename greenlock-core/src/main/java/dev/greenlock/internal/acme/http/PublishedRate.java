package dev.greenlock.internal.acme.http;

import java.net.URI;
import java.util.Locale;

/**
 * What a CA is known to take from one address.
 *
 * @param requests in any second; where the CA's burst is smaller than its rate, the burst
 * @param nonces requests for a nonce, in any half second
 */
public record PublishedRate(int requests, int nonces) {

    static final int UNLIMITED = Integer.MAX_VALUE;

    public static PublishedRate of(URI directory) {
        return switch (directory.getHost().toLowerCase(Locale.ROOT)) {
            case "acme-v02.api.letsencrypt.org" -> new PublishedRate(125, 10);
            case "acme-staging-v02.api.letsencrypt.org" -> new PublishedRate(20, 10);
            case "acme.zerossl.com" -> new PublishedRate(7, UNLIMITED);
            default -> new PublishedRate(UNLIMITED, UNLIMITED);
        };
    }
}
