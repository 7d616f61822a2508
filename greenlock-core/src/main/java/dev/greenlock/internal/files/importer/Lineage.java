package dev.greenlock.internal.files.importer;

import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.files.CaDirectories;
import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.files.PemPair;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.pem.Pem;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One certificate's folder, such as {@code live/example.com}, read and judged. */
final class Lineage {

    private static final Pattern STAGING_ISSUER = Pattern.compile("\\(STAGING\\)|Fake LE ");

    private final Path folder;
    private final RenewalConf conf;
    private final List<String> names = new ArrayList<>();
    private final @Nullable X509Certificate certificate;
    private final @Nullable CertifiedKey pair;
    private final @Nullable String skipReason;

    /**
     * @param origins the CAs that it may be from, as far as the folder tells; empty if it does not
     * @param ca the configured one
     */
    Lineage(Path folder, RenewalConf conf, Set<String> origins, String ca, Instant now) {
        this.folder = folder;
        this.conf = conf;
        CertifiedKey read = null;
        String fault;
        try {
            read = read(folder);
            fault = findSkipReason(read.chain().get(0), origins, ca, now);
        } catch (GreenlockException e) {
            fault = SourceFiles.reason(e);
        }
        skipReason = fault;
        pair = fault == null ? read : null;
        certificate = read != null ? read.chain().get(0) : certificateAlone(folder);
        if (certificate != null) {
            names.addAll(Names.of(certificate));
        }
        // A CA sorts the names; the folder's is the one that its owner gave first.
        String subject = folderSubject();
        if (names.remove(subject)) {
            names.add(0, subject);
        }
    }

    private static CertifiedKey read(Path folder) {
        boolean split =
                !SourceFiles.exists(folder.resolve("fullchain.pem")) && SourceFiles.exists(folder.resolve("cert.pem"));
        List<FileLocation> chain = (split ? List.of("cert.pem", "chain.pem") : List.of("fullchain.pem"))
                .stream().map(name -> SourceFiles.at(folder.resolve(name))).toList();
        return new PemPair(SourceFiles.at(folder.resolve("privkey.pem")), chain, null).read();
    }

    /** Its names are still worth having when the pair is broken. */
    private static @Nullable X509Certificate certificateAlone(Path folder) {
        for (String name : List.of("cert.pem", "fullchain.pem")) {
            try {
                return Pem.certificates(SourceFiles.text(folder.resolve(name))).get(0);
            } catch (GreenlockException e) {
                Importer.log.debug(Importer.PROPERTY + ": " + SourceFiles.reason(e));
            }
        }
        return null;
    }

    private static @Nullable String findSkipReason(X509Certificate leaf, Set<String> origins, String ca, Instant now) {
        boolean staging =
                STAGING_ISSUER.matcher(leaf.getIssuerX500Principal().getName()).find()
                        || (!origins.isEmpty() && origins.stream().allMatch(CaDirectories::isStaging));
        if (staging && !CaDirectories.isStaging(ca)) {
            return "it is a staging certificate";
        }
        if (!origins.isEmpty() && !origins.contains(ca)) {
            return "it is from " + Printable.line(String.join(" or ", origins)) + ", and greenlock.acme.server is "
                    + ca;
        }
        Instant end = leaf.getNotAfter().toInstant();
        return end.isAfter(now) ? null : "it expired at " + end;
    }

    /** Undoes certbot's numbering and Greenlock's way of writing a wildcard. */
    String folderSubject() {
        String name = SourceFiles.name(folder).replaceFirst("-\\d{4}$", "").replaceFirst("^_\\.", "*.");
        String clean = Names.normalizeOrNull(name);
        return clean == null ? name : clean;
    }

    RenewalConf conf() {
        return conf;
    }

    /** Subject first. Empty if there is no certificate. */
    List<String> names() {
        return names;
    }

    @Nullable
    X509Certificate certificate() {
        return certificate;
    }

    Instant issued() {
        return certificate == null ? Instant.MIN : certificate.getNotBefore().toInstant();
    }

    /** Null exactly when there is a reason to skip it. */
    @Nullable
    CertifiedKey pair() {
        return pair;
    }

    /** Why it must not be served, as a clause. */
    @Nullable
    String skipReason() {
        return skipReason;
    }

    @Override
    public String toString() {
        return Printable.quote(folder.toString());
    }
}
