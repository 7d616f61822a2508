package dev.greenlock.internal.lifecycle.certificate;

import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.site.AddedSiteRepository;
import dev.greenlock.internal.lifecycle.site.AliasIndex;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.lifecycle.status.SiteState;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.record.StoreKeys;
import org.jspecify.annotations.Nullable;

/** Finds a site of any origin, whether in memory or only in the store. Never asks the approver. */
public final class SiteFinder {

    private final SiteRegistry sites;
    private final AddedSiteRepository addedSites;
    private final CertificateCache cache;
    private final CertificateRepository certificates;
    private final AliasIndex aliases;
    private final SiteStateRepository states;

    public SiteFinder(
            SiteRegistry sites,
            AddedSiteRepository addedSites,
            CertificateCache cache,
            CertificateRepository certificates,
            AliasIndex aliases,
            SiteStateRepository states) {
        this.sites = sites;
        this.addedSites = addedSites;
        this.cache = cache;
        this.certificates = certificates;
        this.aliases = aliases;
        this.states = states;
    }

    /** The site filed under a segment, as the store has it now. */
    public @Nullable ManagedSite current(String segment) {
        addedSites.refresh(segment);
        // In this order, since a removal in between clears the mark.
        boolean missing = addedSites.isMissing(segment);
        ManagedSite known = sites.bySegment(segment);
        return known != null && (known.isConfigured() || !missing) ? known : onDemand(segment);
    }

    /** As {@link #current}, but takes the added sites as this instance last read them. */
    public @Nullable ManagedSite bySegment(String segment) {
        ManagedSite known = sites.bySegment(segment);
        return known != null ? known : onDemand(segment);
    }

    private @Nullable ManagedSite onDemand(String segment) {
        return certificates
                .find(segment)
                .filter(stored -> stored.approvedName() != null)
                .findFirst()
                .map(StoredCertificate::asOnDemandSite)
                .orElseGet(() -> announced(segment));
    }

    private @Nullable ManagedSite announced(String segment) {
        SiteState state = states.read(segment);
        return state != null && state.announced() && state.site().isOnDemand() ? state.site() : null;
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
        String subject = bySubject != null ? null : aliases.subjectOf(name, certificates::all);
        ManagedSite found = subject == null ? bySubject : current(StoreKeys.segment(subject));
        return found != null && found.config().names().contains(name) ? found : null;
    }
}
