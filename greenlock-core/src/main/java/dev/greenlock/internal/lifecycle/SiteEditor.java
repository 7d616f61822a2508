package dev.greenlock.internal.lifecycle;

import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockException;
import dev.greenlock.Site;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;

/** Adds and removes sites while the application runs. */
final class SiteEditor {

    private final Context context;
    private final AddedSiteRepository addedSites;
    private final SiteStatusReader catalog;
    private final CertificateRepository certificates;
    private final CertificateCache cache;
    private final RenewalService renewals;
    private final RetryTracker retries;
    private final ExpiryMonitor expiries;
    private final RenewalQueue queue;
    private final ChangeFeed changes;

    SiteEditor(
            Context context,
            AddedSiteRepository addedSites,
            SiteStatusReader catalog,
            CertificateRepository certificates,
            CertificateCache cache,
            RenewalService renewals,
            RetryTracker retries,
            ExpiryMonitor expiries,
            RenewalQueue queue,
            ChangeFeed changes) {
        this.context = context;
        this.addedSites = addedSites;
        this.catalog = catalog;
        this.certificates = certificates;
        this.cache = cache;
        this.renewals = renewals;
        this.retries = retries;
        this.expiries = expiries;
        this.queue = queue;
        this.changes = changes;
    }

    CompletableFuture<CertifiedKey> add(Site config) {
        ManagedSite site = addedSites.add(config);
        Instant now = context.now();
        // In case this instance stops before the order ends.
        queue.plan(site, now.plusSeconds(60));
        changes.announce(ChangeFeed.Kind.SITE, site.subject());
        StoredCertificate stored = certificates.load(site);
        if (stored != null && catalog.isGood(site, stored)) {
            return CompletableFuture.completedFuture(stored.pair());
        }
        return renewals.renew(site, stored, true, true)
                .result()
                .thenApply(certificate -> certificate
                        .orElseThrow(() -> new GreenlockException(site.subject() + ": it has been removed meanwhile."))
                        .pair());
    }

    boolean remove(String name) {
        ManagedSite site = catalog.find(name);
        if (site == null || !site.config().names().contains(name)) {
            // At most a wildcard covers the name, and that serves other names too.
            cache.forget(name);
            changes.announce(ChangeFeed.Kind.FORGOTTEN, name);
            return false;
        }
        if (site.isPinned()) {
            throw new GreenlockException(
                    name + ": its site is configured, so it cannot be removed here. Take it out of the configuration.");
        }
        String subject = site.subject();
        addedSites.remove(subject);
        StoredCertificate stored = certificates.peek(site);
        if (stored != null && stored.approvedName() != null) {
            certificates.amend(site, stored.serial(), current -> current.approvedAs(null));
        }
        cache.evict(subject);
        expiries.settled(subject);
        retries.forget(subject);
        changes.announce(ChangeFeed.Kind.REMOVED, subject);
        return true;
    }
}
