package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.InstalledCertificates;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.AddedSiteRepository;
import dev.greenlock.internal.lifecycle.site.DenialLog;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Brings this instance up to date with what other instances, or its own earlier runs, put in the store. */
public final class ClusterSync {

    private static final Log log = LogFactory.getLog(ClusterSync.class);

    private final Records records;
    private final ChangeFeed changes;
    private final SiteRegistry sites;
    private final AddedSiteRepository addedSites;
    private final CertificateCache cache;
    private final CertificateRepository certificates;
    private final InstalledCertificates installed;
    private final DenialLog denials;
    private final RenewalService renewals;
    private final RenewalQueue queue;
    private final SiteCleanup cleanup;
    private final StoreRecovery recovery;
    private final WorkerPools workers;
    private final Clock clock;
    private final String marker;
    private final CompletableFuture<Boolean> sitesKnown;
    private final Set<String> unread = ConcurrentHashMap.newKeySet();
    private boolean justRecovered;
    private boolean restoreAgain;

    public ClusterSync(
            Records records,
            String folder,
            ChangeFeed changes,
            SiteRegistry sites,
            AddedSiteRepository addedSites,
            CertificateCache cache,
            CertificateRepository certificates,
            InstalledCertificates installed,
            DenialLog denials,
            RenewalService renewals,
            RenewalQueue queue,
            SiteCleanup cleanup,
            StoreRecovery recovery,
            WorkerPools workers,
            Clock clock) {
        this.records = records;
        this.changes = changes;
        this.sites = sites;
        this.addedSites = addedSites;
        this.cache = cache;
        this.certificates = certificates;
        this.installed = installed;
        this.denials = denials;
        this.renewals = renewals;
        this.queue = queue;
        this.cleanup = cleanup;
        this.recovery = recovery;
        this.workers = workers;
        this.clock = clock;
        this.marker = folder + "sites-planned";
        this.sitesKnown = workers.track();
    }

    /** Completes after the first try at reading the added sites, whether or not the store answered. */
    public CompletableFuture<Boolean> sitesKnown() {
        return sitesKnown;
    }

    public synchronized void catchUp() {
        try {
            changes.flush();
            for (String subject : List.copyOf(unread)) {
                unread.remove(subject);
                apply(ChangeFeed.Kind.CERTIFICATE, subject);
            }
            restoreAgain |= justRecovered;
            justRecovered = false;
            changes.poll(this::apply, this::recover, this::reloadAll);
            if (restoreAgain) {
                restoreOnceMore();
            }
            addedSites.dropLongMissing();
        } finally {
            sitesKnown.complete(true);
        }
    }

    /** One read, unless the store has been lost. */
    public void recoverIfLost() {
        if (!changes.isIntact()) {
            catchUp();
        }
    }

    private void recover() {
        recovery.recover();
        justRecovered = true;
    }

    /** The deleting may still have been going on. */
    private void restoreOnceMore() {
        try {
            recovery.restore();
            restoreAgain = false;
        } catch (StoreException e) {
            // The next check tries again. Renewals in the stores that work must not wait for that.
            log.debug("The write-back is put off: " + e.getMessage());
        }
    }

    private void apply(ChangeFeed.Kind kind, String subject) {
        if (kind == ChangeFeed.Kind.INSTALLED || kind == ChangeFeed.Kind.UNINSTALLED) {
            installed.refresh(subject);
            return;
        }
        if (kind == ChangeFeed.Kind.FORGOTTEN) {
            forget(subject);
            return;
        }
        String segment = StoreKeys.segment(subject);
        if (kind == ChangeFeed.Kind.CERTIFICATE) {
            cache.replacedElsewhere(subject);
        } else {
            addedSites.refresh(segment, kind == ChangeFeed.Kind.REMOVED);
        }
        ManagedSite known = sites.bySegment(segment);
        if (kind == ChangeFeed.Kind.REMOVED && known == null) {
            cleanup.dropFromMemory(subject);
            return;
        }
        CertificateCache.Entry entry = cache.bySubject(subject);
        reload(known != null ? known : entry == null ? null : entry.site(), any -> true);
    }

    /** The instance that removed the name knew no site that lists it, but this one may. */
    private void forget(String name) {
        CertificateCache.Entry entry = cache.forName(name);
        if (entry != null
                && entry.site().isOnDemand()
                && entry.site().config().names().contains(name)) {
            cleanup.dropFromMemory(entry.site().subject());
        }
        denials.denied(name);
        cache.forgetApproval(name);
    }

    private void reload(@Nullable ManagedSite site, Predicate<String> removed) {
        if (site != null && site.origin() != Origin.FILES) {
            workers.run(workers.checks, () -> refresh(site, removed)).exceptionally(error -> {
                // The feed will not tell of this change again.
                unread.add(site.subject());
                return false;
            });
        }
    }

    private void refresh(ManagedSite site, Predicate<String> removed) {
        StoredCertificate stored = certificates.refresh(site);
        if (stored == null && !removed.test(site.subject())) {
            // The next check writes it back.
            return;
        }
        if (site.isOnDemand() && (stored == null || stored.approvedName() == null)) {
            // Removed. A check would take it up again.
            cleanup.dropFromMemory(site.subject());
        } else {
            renewals.check(site);
        }
    }

    private void reloadAll() {
        boolean starting = !sitesKnown.isDone();
        Predicate<String> removed = removals(ChangeFeed.Kind.REMOVED);
        addedSites.refreshAll(removed);
        installed.refreshAll(removals(ChangeFeed.Kind.UNINSTALLED));
        sitesKnown.complete(true);
        recovery.prepare();
        if (!starting) {
            cache.forgetApprovalsUnderWildcards(subject -> true);
            cache.all().forEach(entry -> reload(entry.site(), removed));
        }
        // Added sites outlive a change of CA, but their plan was filed under the old one.
        if (!sites.added().isEmpty() && records.read(marker, fields -> true) == null) {
            sites.added().forEach(site -> queue.plan(site, clock.instant()));
            records.put(marker, Fields.builder().put("at", clock.instant()).build());
        }
    }

    /** Which absent records stand for a removal. Just after a loss, the deleting may still be going on. */
    private Predicate<String> removals(ChangeFeed.Kind removal) {
        return justRecovered || restoreAgain ? removal.among(changes.standingRemovals()) : any -> true;
    }
}
