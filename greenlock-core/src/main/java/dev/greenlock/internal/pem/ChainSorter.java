package dev.greenlock.internal.pem;

import java.security.GeneralSecurityException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Puts a file's certificates into the order that TLS wants. */
public final class ChainSorter {

    private ChainSorter() {}

    /** The leaf, then each one's issuer. Repeats and certificates off that path are left out. */
    public static List<X509Certificate> from(X509Certificate leaf, List<X509Certificate> certificates) {
        List<X509Certificate> chain = new ArrayList<>();
        List<X509Certificate> rest = new ArrayList<>(certificates);
        Optional<X509Certificate> next = Optional.of(leaf);
        while (next.isPresent()) {
            X509Certificate last = next.get();
            chain.add(last);
            rest.removeIf(last::equals);
            // A cross-signed issuer serves every client that its self-signed twin does, and more.
            next = rest.stream()
                    .filter(other -> !isSelfIssued(last) && issued(other, last))
                    .max(Comparator.comparing((X509Certificate other) -> !isSelfIssued(other))
                            .thenComparing(X509Certificate::getNotAfter));
        }
        return List.copyOf(chain);
    }

    public static boolean isSelfIssued(X509Certificate certificate) {
        return certificate.getSubjectX500Principal().equals(certificate.getIssuerX500Principal());
    }

    private static boolean issued(X509Certificate issuer, X509Certificate certificate) {
        if (!issuer.getSubjectX500Principal().equals(certificate.getIssuerX500Principal())) {
            return false;
        }
        try {
            certificate.verify(issuer.getPublicKey());
            return true;
        } catch (GeneralSecurityException e) {
            return false;
        }
    }
}
