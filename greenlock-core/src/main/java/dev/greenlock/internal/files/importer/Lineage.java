package dev.greenlock.internal.files.importer;

import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.files.PemPair;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.pem.Pem;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One certificate of the other tool's, such as certbot's {@code live/example.com}, read and judged. */
final class Lineage {

    /**
     * Where the pair is.
     *
     * @param shown for the log
     * @param subject the name that its owner gave first
     * @param others more files that hold the certificate, should the chain's be damaged
     */
    record Location(
            String shown, String subject, FileLocation key, List<FileLocation> chain, List<FileLocation> others) {}

    /**
     * What the tool knows about renewing it.
     *
     * @param origins the CAs that it may be from; empty if the files do not tell
     * @param dnsPlugin what answered dns-01, by our provider's name where we have one; null for another challenge
     * @param whyNoSite a clause, if it is not to be renewed at all
     */
    record Renewal(
            Set<String> origins,
            @Nullable String account,
            @Nullable String dnsPlugin,
            @Nullable String profile,
            @Nullable String whyNoSite) {

        Renewal(Set<String> origins, @Nullable String account) {
            this(origins, account, null, null, null);
        }
    }

    private final String shown;
    private final Renewal renewal;
    private final List<String> names = new ArrayList<>();
    private final @Nullable X509Certificate certificate;
    private final @Nullable CertifiedKey pair;
    private final @Nullable String skipReason;

    Lineage(Location location, Renewal renewal, TargetCa ca) {
        this.shown = location.shown();
        this.renewal = renewal;
        CertifiedKey read = null;
        String fault;
        try {
            read = new PemPair(location.key(), location.chain(), null).read();
            fault = ca.objectionTo(read.chain().get(0), renewal.origins());
        } catch (GreenlockException e) {
            fault = SourceFiles.reason(e);
        }
        skipReason = fault;
        pair = fault == null ? read : null;
        certificate = read != null ? read.chain().get(0) : certificateAlone(location);
        if (certificate != null) {
            names.addAll(Names.of(certificate));
        }
        // A CA sorts the names.
        String subject = Names.normalizeOrNull(location.subject());
        if (subject != null && names.remove(subject)) {
            names.add(0, subject);
        }
    }

    /** Its names are still worth having when the pair is broken. */
    private static @Nullable X509Certificate certificateAlone(Location location) {
        List<FileLocation> files = new ArrayList<>(location.others());
        files.add(location.chain().get(0));
        for (FileLocation file : files) {
            try {
                return Pem.certificates(file.read(Pem.MAX_BYTES)).get(0);
            } catch (GreenlockException e) {
                Importer.log.debug(Importer.PROPERTY + ": " + SourceFiles.reason(e));
            }
        }
        return null;
    }

    Renewal renewal() {
        return renewal;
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
        return shown;
    }
}
