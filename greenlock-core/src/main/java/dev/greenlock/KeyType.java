package dev.greenlock;

import java.util.Locale;

/** The algorithm and size of a certificate's key. */
public enum KeyType {
    /** ECDSA on P-256: the default, and the cheapest handshake. */
    EC_P256,
    /** ECDSA on P-384. */
    EC_P384,
    /** RSA with 2048 bits, for clients that lack ECDSA. */
    RSA_2048,
    /** RSA with 3072 bits. */
    RSA_3072,
    /** RSA with 4096 bits. */
    RSA_4096;

    /** The name used in properties, such as {@code ec-p256}. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
