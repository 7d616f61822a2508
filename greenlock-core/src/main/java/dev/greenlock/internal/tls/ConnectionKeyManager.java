package dev.greenlock.internal.tls;

import dev.greenlock.CertifiedKey;
import java.net.Socket;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedKeyManager;
import org.jspecify.annotations.Nullable;

/** The key manager. It looks up no name: each connection has an alias of its own for the pair chosen for it. */
final class ConnectionKeyManager extends X509ExtendedKeyManager {

    private final Map<SSLEngine, String> aliases = new ConcurrentHashMap<>();
    private final Map<String, CertifiedKey> keysByAlias = new ConcurrentHashMap<>();
    private final AtomicLong count = new AtomicLong();
    private final boolean anyType;

    private ConnectionKeyManager(boolean anyType) {
        this.anyType = anyType;
    }

    /** For an engine that tries one key type after another until it is given a key. */
    static ConnectionKeyManager matchingKeyType() {
        return new ConnectionKeyManager(false);
    }

    /** For an engine that takes the key first, and then picks a cipher and a signature to suit it. */
    static ConnectionKeyManager ignoringKeyType() {
        return new ConnectionKeyManager(true);
    }

    void assign(SSLEngine engine, CertifiedKey certifiedKey) {
        String alias = Long.toString(count.incrementAndGet());
        keysByAlias.put(alias, certifiedKey);
        aliases.put(engine, alias);
    }

    void release(SSLEngine engine) {
        String alias = aliases.remove(engine);
        if (alias != null) {
            keysByAlias.remove(alias);
        }
    }

    @Override
    public @Nullable String chooseEngineServerAlias(String keyType, Principal @Nullable [] issuers, SSLEngine engine) {
        String alias = aliases.get(engine);
        PrivateKey key = alias == null ? null : getPrivateKey(alias);
        return key != null && (anyType || key.getAlgorithm().equals(keyType)) ? alias : null;
    }

    @Override
    public @Nullable PrivateKey getPrivateKey(String alias) {
        CertifiedKey certifiedKey = keysByAlias.get(alias);
        return certifiedKey == null ? null : certifiedKey.privateKey();
    }

    @Override
    public X509Certificate @Nullable [] getCertificateChain(String alias) {
        CertifiedKey certifiedKey = keysByAlias.get(alias);
        // A new array each time: Java 25 writes into it.
        return certifiedKey == null ? null : certifiedKey.chain().toArray(X509Certificate[]::new);
    }

    @Override
    public String @Nullable [] getServerAliases(String keyType, Principal @Nullable [] issuers) {
        return null;
    }

    @Override
    public @Nullable String chooseServerAlias(String keyType, Principal @Nullable [] issuers, @Nullable Socket socket) {
        return null;
    }

    @Override
    public String @Nullable [] getClientAliases(String keyType, Principal @Nullable [] issuers) {
        return null;
    }

    @Override
    public @Nullable String chooseClientAlias(String[] types, Principal @Nullable [] issuers, @Nullable Socket socket) {
        return null;
    }
}
