package dev.greenlock;

import java.util.Locale;

/** A way to prove control of a name to the CA. */
public enum ChallengeType {
    /** The CA fetches a token from port 80. */
    HTTP_01,
    /** The CA makes a special TLS handshake on port 443. */
    TLS_ALPN_01,
    /** The CA looks up a TXT record. Needs a DNS provider, and is the only way to a wildcard. */
    DNS_01;

    /** The name used in ACME and in properties, such as {@code http-01}. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
