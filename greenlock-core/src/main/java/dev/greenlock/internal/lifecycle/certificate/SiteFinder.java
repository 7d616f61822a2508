package dev.greenlock.internal.lifecycle.certificate;

import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.site.AddedSiteRepository;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.StoreKeys;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds a site of any origin, whether in memory or only in the store. Never asks the approver. */
public final class SiteFinder {

    private static final int PAGE = 500;

    private final SiteRegistry sites;
    private final AddedSiteRepository addedSites;
    private final CertificateCache cache;
    private final CertificateRepository certificates;
    private final AliasIndex aliases;

    public SiteFinder(
            SiteRegistry sites,
            AddedSiteRepository addedSites,
            CertificateCache cache,
            CertificateRepository certificates,
            AliasIndex aliases) {
        this.sites = sites;
        this.addedSites = addedSites;
        this.cache = cache;
        this.certificates = certificates;
        this.aliases = aliases;
    }

    /** The site filed under a segment, as the store has it now. */
    public @Nullable ManagedSite current(String segment) {
        addedSites.refresh(segment);
        return bySegment(segment);
    }

    /** As {@link #current}, but takes the added sites as this instance last read them. */
    public @Nullable ManagedSite bySegment(String segment) {
        ManagedSite known = sites.bySegment(segment);
        return known != null
                ? known
                : certificates
                        .find(segment)
                        .filter(stored -> stored.approvedName() != null)
                        .findFirst()
                        .map(StoredCertificate::asOnDemandSite)
                        .orElse(null);
    }

    /** The site that lists a name, else the one whose wildcard covers it. */
    public @Nullable ManagedSite forName(String name) {
        ManagedSite listed = listing(name);
        if (listed != null) {
            return listed;
        }
        CertificateCache.Entry entry = cache.forName(name);
        String wildcard = Names.wildcardOf(name);
        return entry != null ? entry.site() : wildcard == null ? null : listing(wildcard);
    }

    /** The site that has exactly this name among its own. */
    public @Nullable ManagedSite listing(String name) {
        ManagedSite registered = sites.listing(name);
        if (registered != null) {
            return registered;
        }
        CertificateCache.Entry entry = cache.forName(name);
        if (entry != null && entry.site().config().names().contains(name)) {
            return entry.site();
        }
        ManagedSite bySubject = current(StoreKeys.segment(name));
        String subject = bySubject != null ? null : aliases.subjectOf(name, this::allCertificates);
        ManagedSite found = subject == null ? bySubject : current(StoreKeys.segment(subject));
        return found != null && found.config().names().contains(name) ? found : null;
    }

    private Stream<StoredCertificate> allCertificates() {
        return Stream.iterate(page(""), page -> !page.isEmpty(), page -> page(page.get(page.size() - 1)))
                .flatMap(List::stream)
                .flatMap(this::readable);
    }

    private List<String> page(String after) {
        return certificates.segmentsAfter(after, PAGE).stream()
                .sorted()
                .limit(PAGE)
                .toList();
    }

    private Stream<StoredCertificate> readable(String segment) {
        try {
            return certificates.find(segment).toList().stream();
        } catch (RecordLockedException e) {
            return Stream.empty();
        }
    }
}
