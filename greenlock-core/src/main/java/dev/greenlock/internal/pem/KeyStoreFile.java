package dev.greenlock.internal.pem;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.UnrecoverableKeyException;
import java.security.cert.Certificate;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a PKCS#12, JKS or JCEKS file holds. Its content tells which it is, since keytool calls them all .jks. */
public record KeyStoreFile(List<KeyEntry> keys, List<X509Certificate> certificates) {

    /** The key is decrypted on request, as the others may have passwords of their own. The alias may be empty. */
    public record KeyEntry(String alias, Supplier<PrivateKey> key) {}

    /** Throws {@link PemException}. The key's password is tried before the file's. */
    public static KeyStoreFile read(byte[] file, @Nullable String password, @Nullable String keyPassword) {
        byte[] binary = BinaryFormats.isKeyStore(file) || BinaryFormats.isDer(file)
                ? file
                : fromBase64(TextDecoder.decode(file));
        String storePassword = password == null ? "" : password;
        List<String> keyPasswords = keyPassword == null ? List.of(storePassword) : List.of(keyPassword, storePassword);
        String javaType = BinaryFormats.javaType(binary);
        if (javaType != null) {
            return readJava(binary, javaType, storePassword, keyPasswords);
        }
        if (!BinaryFormats.isKeyStore(binary)) {
            throw new PemException(
                    BinaryFormats.isDer(binary)
                            ? "it is DER but no key store, so name it as certificate or private-key"
                            : "it is neither PKCS#12 nor JKS");
        }
        return new Pkcs12Reader(storePassword, keyPasswords).read(binary);
    }

    /** As vaults hand out a binary secret. */
    private static byte[] fromBase64(String text) {
        if (text.isBlank()) {
            throw new PemException("it is empty");
        }
        if (text.contains("-----BEGIN")) {
            throw new PemException("it is PEM, so name it as certificate");
        }
        try {
            return Base64.getDecoder().decode(text.replaceAll("[\\s\\h]", ""));
        } catch (IllegalArgumentException e) {
            return new byte[0];
        }
    }

    private static KeyStoreFile readJava(byte[] file, String type, String password, List<String> keyPasswords) {
        List<KeyEntry> keys = new ArrayList<>();
        List<X509Certificate> certificates = new ArrayList<>();
        try {
            KeyStore store = KeyStore.getInstance(type);
            store.load(new ByteArrayInputStream(file), password.toCharArray());
            for (String alias :
                    Collections.list(store.aliases()).stream().sorted().toList()) {
                if (store.isCertificateEntry(alias)) {
                    certificates.add((X509Certificate) store.getCertificate(alias));
                } else if (store.entryInstanceOf(alias, KeyStore.PrivateKeyEntry.class)) {
                    keys.add(new KeyEntry(alias, () -> javaKey(store, alias, keyPasswords)));
                    for (Certificate certificate : store.getCertificateChain(alias)) {
                        certificates.add((X509Certificate) certificate);
                    }
                }
            }
        } catch (IOException | GeneralSecurityException | RuntimeException e) {
            throw e.getCause() instanceof UnrecoverableKeyException ? wrongPassword(password) : damaged();
        }
        return new KeyStoreFile(keys, certificates);
    }

    private static PrivateKey javaKey(KeyStore store, String alias, List<String> passwords) {
        for (String password : passwords) {
            try {
                return (PrivateKey) store.getKey(alias, password.toCharArray());
            } catch (GeneralSecurityException e) {
                // The next may be right.
            }
        }
        throw wrongKeyPassword();
    }

    static PemException wrongPassword(String password) {
        return new PemException(
                password.isEmpty()
                        ? "it has a password, and no key-store-password is set"
                        : "key-store-password is wrong, or the file is damaged");
    }

    static PemException wrongKeyPassword() {
        return new PemException("its private key has a password of its own, and private-key-password is not it");
    }

    /** With no cause: a parser's message may quote the key. */
    static PemException damaged() {
        return new PemException("it is damaged or cut short");
    }
}
