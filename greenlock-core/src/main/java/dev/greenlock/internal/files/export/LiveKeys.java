package dev.greenlock.internal.files.export;

import dev.greenlock.CertifiedKey;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.KeyManagerFactorySpi;
import javax.net.ssl.ManagerFactoryParameters;
import org.jspecify.annotations.Nullable;

/** One site's current pair in the two forms that libraries take: a key store, and a key manager that follows it. */
public final class LiveKeys {

    public static final String ALIAS = "greenlock";

    /** Protects nothing, as the store never leaves memory; the format demands one. */
    public static final String PASSWORD = "greenlock";

    private final LiveKeyManager keyManager = new LiveKeyManager();

    /** Null for no certificate. Returns whether that is a change. */
    public boolean set(@Nullable CertifiedKey pair) {
        return keyManager.set(pair);
    }

    /** A copy of the pair as it is now. While there is none it holds a stand-in, since servers refuse an empty store. */
    public KeyStore keyStore() {
        CertifiedKey current = keyManager.current();
        CertifiedKey pair = current == null ? PlaceholderCertificate.PAIR : current;
        try {
            // PKCS#12 would spend 10,000 hash rounds on each entry, and Boot's health check asks for every bundle.
            KeyStore store = KeyStore.getInstance("JKS");
            store.load(null, null);
            store.setKeyEntry(
                    ALIAS,
                    pair.privateKey(),
                    PASSWORD.toCharArray(),
                    pair.chain().toArray(X509Certificate[]::new));
            return store;
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Its key manager offers nothing until there is a pair, and the newest one from then on. */
    public KeyManagerFactory keyManagerFactory() {
        KeyManagerFactorySpi spi = new KeyManagerFactorySpi() {
            @Override
            protected void engineInit(KeyStore ignored, char[] password) {}

            @Override
            protected void engineInit(ManagerFactoryParameters ignored) {}

            @Override
            protected KeyManager[] engineGetKeyManagers() {
                return new KeyManager[] {keyManager};
            }
        };
        try {
            String algorithm = KeyManagerFactory.getDefaultAlgorithm();
            return new KeyManagerFactory(
                    spi, KeyManagerFactory.getInstance(algorithm).getProvider(), algorithm) {};
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
