package dev.greenlock;

import dev.greenlock.internal.name.Names;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A certificate without its private key: safe to log, show and pass on. Immutable. */
public final class CertificateInfo {

    private final List<X509Certificate> chain;
    private final List<String> names;

    private CertificateInfo(List<X509Certificate> chain) {
        if (chain.isEmpty()) {
            throw new IllegalArgumentException("A chain needs at least one certificate.");
        }
        this.chain = List.copyOf(chain);
        this.names = Names.of(chain.get(0));
    }

    /** Describes a chain whose first certificate is the server's. Throws {@link IllegalArgumentException} if it is empty. */
    public static CertificateInfo of(List<X509Certificate> chain) {
        return new CertificateInfo(chain);
    }

    /** The server's certificate, then its issuers, as the CA delivered them. */
    public List<X509Certificate> chain() {
        return chain;
    }

    /** The host names, wildcards and IP addresses among its subject alternative names. */
    public List<String> names() {
        return names;
    }

    /** The issuer's distinguished name. */
    public String issuer() {
        return chain.get(0).getIssuerX500Principal().getName();
    }

    /** The serial number, in lower-case hexadecimal. */
    public String serialNumber() {
        return chain.get(0).getSerialNumber().toString(16);
    }

    /** When it becomes valid. */
    public Instant notBefore() {
        return chain.get(0).getNotBefore().toInstant();
    }

    /** When it expires. */
    public Instant notAfter() {
        return chain.get(0).getNotAfter().toInstant();
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof CertificateInfo that && chain.equals(that.chain);
    }

    @Override
    public int hashCode() {
        return chain.hashCode();
    }

    @Override
    public String toString() {
        return String.join(", ", names) + " (serial " + serialNumber() + ", expires " + notAfter() + ")";
    }
}
