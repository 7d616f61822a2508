package dev.greenlock.internal.files;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.ChainSorter;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.pem.PemException;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A key file and the files with its chain, which may all be one file. */
public final class PemPair implements PairFiles {

    private final FileLocation key;
    private final List<FileLocation> chain;
    private final @Nullable String password;

    public PemPair(FileLocation key, List<FileLocation> chain, @Nullable String password) {
        this.key = key;
        this.chain = List.copyOf(chain);
        this.password = password;
    }

    @Override
    public List<FileLocation> files() {
        List<FileLocation> files = new ArrayList<>(chain);
        files.add(key);
        return files;
    }

    /** A whole, matching pair with its chain in order, or a SettingException that names the file at fault. */
    public CertifiedKey read() {
        return parse(files().stream().map(file -> file.read(Pem.MAX_BYTES)).toList());
    }

    @Override
    public CertifiedKey parse(List<byte[]> contents) {
        List<X509Certificate> certificates = new ArrayList<>();
        for (int i = 0; i < chain.size(); i++) {
            try {
                certificates.addAll(Pem.certificates(contents.get(i)));
            } catch (PemException e) {
                throw chain.get(i)
                        .problem(e.getMessage(), "It must hold the certificate and its issuers as PEM or DER.");
            }
        }
        PrivateKey privateKey;
        try {
            privateKey = Pem.privateKey(contents.get(chain.size()), password);
        } catch (PemException e) {
            throw key.problem(e.getMessage(), "It must hold the certificate's private key as PEM or DER.");
        }
        return match(privateKey, certificates);
    }

    /** Finds the key's certificate, and the path from it, among all that the files held. */
    CertifiedKey match(PrivateKey privateKey, List<X509Certificate> certificates) {
        return CertifiedKey.of(privateKey, ordered(leafOf(privateKey, certificates), certificates));
    }

    private X509Certificate leafOf(PrivateKey privateKey, List<X509Certificate> certificates) {
        X509Certificate leaf = certificates.stream()
                .filter(certificate -> Keys.matches(privateKey, certificate))
                .max(Comparator.comparing(X509Certificate::getNotAfter))
                .orElseThrow(() -> key.problem(
                        "its private key belongs to no certificate in " + chain.get(0),
                        "Put the certificate and its own key in place."));
        if (Names.of(leaf).isEmpty()) {
            throw chain.get(0)
                    .problem(
                            "its certificate has no host name or IP address among its subject alternative names",
                            "Clients ignore the common name: have it issued again with subjectAltName.");
        }
        return leaf;
    }

    private List<X509Certificate> ordered(X509Certificate leaf, List<X509Certificate> certificates) {
        List<X509Certificate> ordered = ChainSorter.from(leaf, certificates);
        boolean hasIssuers = certificates.stream().anyMatch(other -> other.getBasicConstraints() >= 0);
        if (ordered.size() == 1 && hasIssuers && !ChainSorter.isSelfIssued(leaf)) {
            throw chain.get(chain.size() - 1)
                    .problem(
                            "none of its other certificates issued the server's",
                            "Add the certificate of "
                                    + Printable.quote(
                                            leaf.getIssuerX500Principal().getName()) + ".");
        }
        return ordered;
    }
}
