package dev.greenlock.internal.tls;

import dev.greenlock.CertifiedKey;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The pending tls-alpn-01 challenges. */
@FunctionalInterface
public interface TlsAlpnChallenges {

    /** The challenge certificate for a clean name. Never blocks the caller. */
    CompletableFuture<Optional<CertifiedKey>> find(String serverName);
}
