package dev.greenlock.internal.tls;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What we need of a ClientHello: its SNI and its ALPN protocols, as they came, and the length of its body.
 *
 * @param ticketKeyName in hex, the start of the session ticket that it offers, if any
 */
public record ClientHello(
        @Nullable String serverName,
        List<String> protocols,
        int length,
        @Nullable String ticketKeyName) {

    static final String ACME_TLS = "acme-tls/1";

    /** One that offers no ticket. */
    public ClientHello(@Nullable String serverName, List<String> protocols, int length) {
        this(serverName, protocols, length, null);
    }

    /** Whether a CA has come for a tls-alpn-01 answer. */
    public boolean isChallenge() {
        return protocols.contains(ACME_TLS);
    }
}
