package dev.greenlock.internal.lifecycle.model;

import com.github.benmanes.caffeine.cache.Interner;
import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.store.record.Fields;
import java.net.URI;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The record of one site's certificate: the pair, and what must be known to renew it.
 *
 * @param names what was ordered; a CA may have added others to the certificate
 * @param omitted the site's names that were left out of the order, since they failed
 * @param approvedName what to ask the approver at renewal; null unless the site is on-demand
 */
public record StoredCertificate(
        String subject,
        CertifiedKey pair,
        List<String> names,
        List<String> omitted,
        Provenance provenance,
        @Nullable String store,
        @Nullable String approvedName,
        boolean revoked) {

    /**
     * How a certificate was obtained.
     *
     * @param at by the local clock
     * @param instance the run that ordered it; null if it was imported
     */
    public record Provenance(
            URI ca,
            Instant at,
            @Nullable String instance,
            @Nullable String email,
            @Nullable String profile) {

        private static final Interner<URI> DIRECTORIES = Interner.newWeakInterner();

        /** Thousands of certificates in memory name the same few CAs and runs, and a URI takes half a kilobyte. */
        private Provenance interned() {
            return new Provenance(
                    DIRECTORIES.intern(ca), at, instance == null ? null : instance.intern(), email, profile);
        }
    }

    public static StoredCertificate of(ManagedSite site, CertifiedKey pair, Provenance provenance) {
        return new StoredCertificate(
                site.subject(),
                pair,
                pair.info().names(),
                site.omitted().stream().sorted().toList(),
                provenance,
                site.config().store().orElse(null),
                site.approvedName(),
                false);
    }

    public static StoredCertificate parse(Fields fields) {
        CertifiedKey pair =
                CertifiedKey.of(Pem.privateKey(fields.get("private-key")), Pem.certificates(fields.get("chain")));
        if (!Keys.matches(pair.privateKey(), pair.chain().get(0))) {
            throw new IllegalArgumentException("its key does not belong to its certificate");
        }
        return new StoredCertificate(
                fields.get("subject"),
                pair,
                fields.find("ordered-names") == null ? pair.info().names() : fields.words("ordered-names"),
                fields.words("omitted-names"),
                new Provenance(
                        URI.create(fields.get("ca")),
                        fields.instant("obtained"),
                        fields.find("instance"),
                        fields.find("email"),
                        fields.find("profile")),
                fields.find("store"),
                fields.find("approved-name"),
                fields.find("revoked") != null);
    }

    public Fields toFields() {
        return Fields.builder()
                .put("subject", subject)
                .put(
                        "ordered-names",
                        Set.copyOf(names).equals(Set.copyOf(info().names())) ? null : String.join(" ", names))
                .put("omitted-names", omitted.isEmpty() ? null : String.join(" ", omitted))
                .put("ca", provenance.ca())
                .put("obtained", provenance.at())
                .put("instance", provenance.instance())
                .put("email", provenance.email())
                .put("profile", provenance.profile())
                .put("store", store)
                .put("approved-name", approvedName)
                .put("revoked", revoked ? "true" : null)
                .put("chain", pair.chainPem())
                .secret("private-key", pair.privateKeyPem())
                .build();
    }

    public CertificateInfo info() {
        return pair.info();
    }

    public String serial() {
        return info().serialNumber();
    }

    /** Whether an order for the site is a renewal to the CA, which compares the sets of names to the letter. */
    public boolean hasExactNamesOf(ManagedSite site) {
        return Set.copyOf(names).equals(Set.copyOf(site.namesToOrder()));
    }

    /** Whether it serves just what the site lists, but for the omitted. A name that its own wildcard covers makes no difference. */
    public boolean servesNamesOf(ManagedSite site) {
        return Set.copyOf(ManagedSite.withoutRedundant(names))
                .equals(Set.copyOf(site.without(omitted).namesToOrder()));
    }

    public StoredCertificate orderedFor(List<String> ordered) {
        return new StoredCertificate(subject, pair, ordered, omitted, provenance, store, approvedName, revoked);
    }

    public StoredCertificate omitting(Collection<String> left) {
        List<String> uncovered =
                left.stream().filter(name -> !names.contains(name)).sorted().toList();
        return new StoredCertificate(subject, pair, names, uncovered, provenance, store, approvedName, revoked);
    }

    /** An equal record to keep in memory, which shares its names with that pair. */
    public StoredCertificate holding(CertifiedKey same) {
        List<String> certified = same.info().names();
        return new StoredCertificate(
                shared(subject, certified),
                same,
                names.equals(certified) ? certified : names,
                omitted,
                provenance.interned(),
                store,
                approvedName == null ? null : shared(approvedName, certified),
                revoked);
    }

    private static String shared(String name, List<String> names) {
        return names.stream().filter(name::equals).findFirst().orElse(name);
    }

    public StoredCertificate asRevoked() {
        return new StoredCertificate(subject, pair, names, omitted, provenance, store, approvedName, true);
    }

    /** Kept, but no longer an on-demand site's. */
    public StoredCertificate asRemoved() {
        return approvedAs(null);
    }

    public StoredCertificate approvedAs(@Nullable String name) {
        return new StoredCertificate(subject, pair, names, omitted, provenance, store, name, revoked);
    }

    /** Enough of an on-demand site to find it again. Its settings come from the approver, before any order. */
    public ManagedSite asOnDemandSite() {
        List<String> subjectFirst = new ArrayList<>(List.of(subject));
        subjectFirst.addAll(names);
        subjectFirst.addAll(omitted);
        Site site = Site.builder(subjectFirst)
                .store(store)
                .profile(provenance.profile())
                .keyType(Keys.typeOf(pair.chain().get(0).getPublicKey()))
                .build();
        return new ManagedSite(site, Origin.ON_DEMAND, approvedName);
    }
}
