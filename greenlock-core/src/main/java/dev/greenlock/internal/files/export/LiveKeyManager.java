package dev.greenlock.internal.files.export;

import dev.greenlock.CertifiedKey;
import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/** Offers one pair, which may be replaced. Each has an alias of its own, so a handshake cannot mix two. */
final class LiveKeyManager extends X509ExtendedKeyManager {

    /** The previous pair is for a handshake that chose its alias just before the swap. */
    private record State(
            long generation,
            @Nullable CertifiedKey current,
            @Nullable CertifiedKey previous) {}

    private volatile State state = new State(0, null, null);

    synchronized boolean set(@Nullable CertifiedKey pair) {
        CertifiedKey old = state.current();
        if (pair == null ? old == null : old != null && old.chain().equals(pair.chain())) {
            return false;
        }
        state = new State(state.generation() + 1, pair, old);
        return true;
    }

    @Nullable
    CertifiedKey current() {
        return state.current();
    }

    private @Nullable String alias(@Nullable String... keyTypes) {
        State now = state;
        CertifiedKey pair = now.current();
        if (pair == null) {
            return null;
        }
        String algorithm = pair.chain().get(0).getPublicKey().getAlgorithm();
        // TLS 1.2 adds the issuer's algorithm, as in EC_RSA.
        boolean fits = Arrays.stream(keyTypes)
                .anyMatch(type -> type != null && (type.equals(algorithm) || type.startsWith(algorithm + "_")));
        return fits ? aliasOf(now.generation()) : null;
    }

    private static String aliasOf(long generation) {
        return LiveKeys.ALIAS + "-" + generation;
    }

    private @Nullable CertifiedKey pair(String alias) {
        State now = state;
        if (aliasOf(now.generation()).equals(alias) || LiveKeys.ALIAS.equals(alias)) {
            return now.current();
        }
        return aliasOf(now.generation() - 1).equals(alias) ? now.previous() : null;
    }

    @Override
    public X509Certificate @Nullable [] getCertificateChain(String alias) {
        CertifiedKey pair = pair(alias);
        return pair == null ? null : pair.chain().toArray(X509Certificate[]::new);
    }

    @Override
    public @Nullable PrivateKey getPrivateKey(String alias) {
        CertifiedKey pair = pair(alias);
        return pair == null ? null : pair.privateKey();
    }

    @Override
    public @Nullable String chooseServerAlias(String keyType, Principal[] issuers, Socket socket) {
        return alias(keyType);
    }

    @Override
    public @Nullable String chooseEngineServerAlias(String keyType, Principal[] issuers, SSLEngine engine) {
        return alias(keyType);
    }

    @Override
    public @Nullable String chooseClientAlias(String[] keyTypes, Principal[] issuers, Socket socket) {
        return alias(keyTypes);
    }

    @Override
    public @Nullable String chooseEngineClientAlias(String[] keyTypes, Principal[] issuers, SSLEngine engine) {
        return alias(keyTypes);
    }

    @Override
    public String @Nullable [] getServerAliases(String keyType, Principal[] issuers) {
        String alias = alias(keyType);
        return alias == null ? null : new String[] {alias};
    }

    @Override
    public String @Nullable [] getClientAliases(String keyType, Principal[] issuers) {
        return getServerAliases(keyType, issuers);
    }
}
