package dev.greenlock.testing;

import dev.greenlock.CertifiedKey;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.util.Map;

/** Key stores as the JDK writes them. */
public final class KeyStores {

    private KeyStores() {}

    public static byte[] write(String type, String password, CertifiedKey pair) {
        return write(type, password, password, Map.of("site", pair));
    }

    public static byte[] write(String type, String password, String keyPassword, Map<String, CertifiedKey> byAlias) {
        try {
            KeyStore store = KeyStore.getInstance(type);
            store.load(null, null);
            for (Map.Entry<String, CertifiedKey> entry : byAlias.entrySet()) {
                CertifiedKey pair = entry.getValue();
                store.setKeyEntry(
                        entry.getKey(),
                        pair.privateKey(),
                        keyPassword.toCharArray(),
                        pair.chain().toArray(Certificate[]::new));
            }
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            store.store(out, password.toCharArray());
            return out.toByteArray();
        } catch (IOException | GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
