package dev.greenlock;

import java.security.PrivateKey;
import java.security.cert.CertificateEncodingException;
import java.security.cert.X509Certificate;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A private key with its certificate chain. Immutable; {@link #toString()} leaves the key out. */
public final class CertifiedKey {

    private static final Base64.Encoder PEM = Base64.getMimeEncoder(64, new byte[] {'\n'});

    private final PrivateKey privateKey;
    private final CertificateInfo info;

    private CertifiedKey(PrivateKey privateKey, CertificateInfo info) {
        this.privateKey = privateKey;
        this.info = info;
    }

    /**
     * Pairs a key with a chain whose first certificate is the key's. Does not check that they match.
     *
     * @throws IllegalArgumentException if the chain is empty
     */
    public static CertifiedKey of(PrivateKey privateKey, List<X509Certificate> chain) {
        return new CertifiedKey(privateKey, CertificateInfo.of(chain));
    }

    /** The private key. */
    public PrivateKey privateKey() {
        return privateKey;
    }

    /** The server's certificate, then its issuers. */
    public List<X509Certificate> chain() {
        return info.chain();
    }

    /** Everything but the key. */
    public CertificateInfo info() {
        return info;
    }

    /** The key as unencrypted PKCS#8, as in a {@code privkey.pem}. */
    public String privateKeyPem() {
        return pem("PRIVATE KEY", privateKey.getEncoded());
    }

    /** The whole chain, as in a {@code fullchain.pem}. */
    public String chainPem() {
        return chain().stream().map(CertifiedKey::pem).collect(Collectors.joining());
    }

    private static String pem(X509Certificate certificate) {
        try {
            return pem("CERTIFICATE", certificate.getEncoded());
        } catch (CertificateEncodingException e) {
            throw new IllegalStateException(e);
        }
    }

    private static String pem(String label, byte[] der) {
        return "-----BEGIN " + label + "-----\n" + PEM.encodeToString(der) + "\n-----END " + label + "-----\n";
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof CertifiedKey that && info.equals(that.info) && privateKey.equals(that.privateKey);
    }

    @Override
    public int hashCode() {
        return info.hashCode();
    }

    @Override
    public String toString() {
        return info.toString();
    }
}
