package dev.greenlock.internal.lifecycle.admin;

import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockException;
import dev.greenlock.Site;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.InstalledCertificates;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.lifecycle.renewal.ClusterSync;
import dev.greenlock.internal.lifecycle.renewal.RenewalQueue;
import dev.greenlock.internal.lifecycle.renewal.RenewalService;
import dev.greenlock.internal.lifecycle.renewal.SiteCleanup;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.site.AddedSiteRepository;
import dev.greenlock.internal.lifecycle.site.DenialLog;
import java.time.Clock;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;

/** Adds and removes sites while the application runs. */
public final class SiteEditor {

    private final AddedSiteRepository addedSites;
    private final SiteFinder finder;
    private final CertificateRepository certificates;
    private final InstalledCertificates installed;
    private final CertificateCache cache;
    private final DenialLog denials;
    private final RenewalPolicy policy;
    private final RenewalService renewals;
    private final RenewalQueue queue;
    private final SiteCleanup cleanup;
    private final ClusterSync cluster;
    private final ChangeFeed changes;
    private final Clock clock;

    public SiteEditor(
            AddedSiteRepository addedSites,
            SiteFinder finder,
            CertificateRepository certificates,
            InstalledCertificates installed,
            CertificateCache cache,
            DenialLog denials,
            RenewalPolicy policy,
            RenewalService renewals,
            RenewalQueue queue,
            SiteCleanup cleanup,
            ClusterSync cluster,
            ChangeFeed changes,
            Clock clock) {
        this.addedSites = addedSites;
        this.finder = finder;
        this.certificates = certificates;
        this.installed = installed;
        this.cache = cache;
        this.denials = denials;
        this.policy = policy;
        this.renewals = renewals;
        this.queue = queue;
        this.cleanup = cleanup;
        this.cluster = cluster;
        this.changes = changes;
        this.clock = clock;
    }

    CompletableFuture<CertifiedKey> add(Site config) {
        ManagedSite site = addedSites.add(config);
        Instant now = clock.instant();
        // In case this instance stops before the order ends.
        queue.plan(site, now.plusSeconds(60));
        changes.announce(ChangeFeed.Kind.SITE, site.subject());
        StoredCertificate stored = certificates.load(site);
        if (stored != null && policy.isUpToDate(site, stored)) {
            return CompletableFuture.completedFuture(stored.pair());
        }
        return renewals.obtain(site, stored, Trigger.ADD)
                .result()
                .thenApply(certificate -> certificate
                        .orElseThrow(() -> new GreenlockException(site.subject() + ": it has been removed meanwhile."))
                        .pair());
    }

    boolean remove(String name) {
        // Another instance may have added the site a moment ago.
        cluster.catchUp();
        ManagedSite site = finder.listing(name);
        boolean hadOwn = installed.remove(name);
        if (site == null) {
            // At most a wildcard covers the name, and that serves other names too.
            denials.denied(name);
            cache.forgetApproval(name);
            changes.announce(ChangeFeed.Kind.FORGOTTEN, name);
            return hadOwn;
        }
        if (site.isConfigured()) {
            throw new GreenlockException(
                    name + ": its site is configured, so it cannot be removed here. Take it out of the configuration.");
        }
        addedSites.remove(site.subject());
        cleanup.remove(site);
        changes.announce(ChangeFeed.Kind.REMOVED, site.subject());
        return true;
    }
}
