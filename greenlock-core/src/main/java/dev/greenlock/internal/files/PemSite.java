package dev.greenlock.internal.files;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.pem.ChainSorter;
import dev.greenlock.internal.pem.Pem;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;

/** A site whose certificate someone else renews. Creating one reads its files, and throws if they will not do. */
public final class PemSite {

    private final String property;
    private final FileLocation certificate;
    private final PairFiles files;
    private final List<byte[]> first;
    private final Set<String> pastSubjects = ConcurrentHashMap.newKeySet();
    private volatile CertifiedKey current;
    private byte[] shortChainSeen = {};

    /** The property is the site's own, such as {@code greenlock.sites[0]}. With no key file, one file holds both. */
    public PemSite(String property, String certificate, @Nullable String privateKey, @Nullable String password) {
        this(property, pemFiles(property, certificate, privateKey, password));
    }

    /** The key's password and its alias are needed only where the key store's own password is not enough. */
    public static PemSite fromKeyStore(
            String property,
            String keyStore,
            @Nullable String password,
            @Nullable String keyPassword,
            @Nullable String alias) {
        return new PemSite(
                property,
                new KeyStorePair(FileLocation.of(property + ".key-store", keyStore), password, keyPassword, alias));
    }

    private static PemPair pemFiles(
            String property, String certificate, @Nullable String privateKey, @Nullable String password) {
        FileLocation chain = FileLocation.of(property + ".certificate", certificate);
        FileLocation key = privateKey == null || privateKey.isBlank()
                ? FileLocation.of(property + ".certificate (there is no private-key)", certificate)
                : FileLocation.of(property + ".private-key", privateKey);
        return new PemPair(key, List.of(chain), password);
    }

    private PemSite(String property, PairFiles files) {
        this.property = property;
        this.files = files;
        certificate = files.files().get(0);
        first = files.files().stream().map(file -> file.read(Pem.MAX_BYTES)).toList();
        current = files.parse(first);
    }

    public String property() {
        return property;
    }

    /** The property that names the certificate's file. */
    public String certificateProperty() {
        return certificate.property();
    }

    public CertifiedKey current() {
        return current;
    }

    /**
     * The subject, and each earlier one that the certificate still has. A CA may put a new name first, and whoever
     * uses the site's bundle or export folder knows it by the old one.
     */
    public List<String> subjects() {
        List<String> names = current.info().names();
        return names.stream()
                .filter(name -> name.equals(names.get(0)) || pastSubjects.contains(name))
                .toList();
    }

    /**
     * @param serve takes a new pair, or throws
     * @param served runs once that pair is the current one
     * @param report takes the subject and a problem that lasts
     */
    public FileWatch watch(Consumer<CertifiedKey> serve, Runnable served, BiConsumer<String, String> report) {
        return new FileWatch(
                files.files(),
                Pem.MAX_BYTES,
                first,
                contents -> {
                    CertifiedKey pair = files.parse(contents);
                    if (!pair.chain().equals(current.chain())) {
                        requireIssuers(pair.chain(), contents.get(0));
                        serve.accept(pair);
                        pastSubjects.addAll(subjects());
                        current = pair;
                        served.run();
                    }
                },
                problem -> report.accept(
                        subjects().get(0),
                        "reloading failed: " + problem + " The certificate that expires "
                                + current.info().notAfter() + " stays in service."));
    }

    /** A chain that is cut off between two blocks is valid PEM, and most clients would refuse it. */
    private void requireIssuers(List<X509Certificate> chain, byte[] file) {
        List<X500Principal> intermediates = current.chain().stream()
                .skip(1)
                .filter(issuer -> !ChainSorter.isSelfIssued(issuer))
                .map(X509Certificate::getSubjectX500Principal)
                .toList();
        X509Certificate last = chain.get(chain.size() - 1);
        if (intermediates.isEmpty() || ChainSorter.isSelfIssued(last)) {
            return;
        }
        if (chain.size() == 1) {
            throw certificate.problem(
                    "it holds the server's certificate without the issuers that it had before",
                    "Write the whole chain, or restart if the new certificate needs none.");
        }
        // A CA also drops a cross-signed root in the end, so this one is taken when the watch offers it again.
        if (intermediates.contains(last.getIssuerX500Principal()) && !Arrays.equals(file, shortChainSeen)) {
            shortChainSeen = file;
            throw certificate.problem(
                    "its chain ends sooner than it did", "If it is still the same after ten seconds, it is served.");
        }
    }
}
