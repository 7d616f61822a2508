package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.InstalledCertificates;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed.Change;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed.Kind;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.site.AddedSiteRepository;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Writes what this instance has in memory back into a store that has been deleted, flushed or emptied. */
public final class StoreRecovery {

    private final List<CertificateAuthority> authorities;
    private final SiteRegistry sites;
    private final AddedSiteRepository addedSites;
    private final CertificateCache cache;
    private final CertificateRepository certificates;
    private final InstalledCertificates installed;
    private final RenewalQueue queue;
    private final ChangeFeed changes;
    private final EventReporter reporter;
    private final Clock clock;

    public StoreRecovery(
            List<CertificateAuthority> authorities,
            SiteRegistry sites,
            AddedSiteRepository addedSites,
            CertificateCache cache,
            CertificateRepository certificates,
            InstalledCertificates installed,
            RenewalQueue queue,
            ChangeFeed changes,
            EventReporter reporter,
            Clock clock) {
        this.authorities = authorities;
        this.sites = sites;
        this.addedSites = addedSites;
        this.cache = cache;
        this.certificates = certificates;
        this.installed = installed;
        this.queue = queue;
        this.changes = changes;
        this.reporter = reporter;
        this.clock = clock;
    }

    /** Has the accounts in memory as they are now, whoever has made or changed them. */
    void prepare() {
        for (CertificateAuthority ca : authorities) {
            try {
                ca.accounts().remember();
            } catch (RecordLockedException e) {
                // The order that needs the account reports it. The other sites must still be checked.
            }
        }
    }

    void recover() {
        Set<Change> announced = changes.standingRemovals();
        // An instance that is writing back now either reads this afterwards, or has written before we remove again.
        changes.ownRemovals().stream()
                .filter(removal -> isStillGone(removal) && !announced.contains(removal))
                .forEach(removal -> changes.announce(removal.kind(), removal.subject()));
        int restored = restore();
        changes.ownRemovals().stream().filter(this::isStillGone).forEach(this::removeAgain);
        reporter.failed(
                "store",
                "The store has lost its records, as when its folder is deleted or its database is emptied. This instance has written back its accounts, its added sites and "
                        + restored
                        + " certificates from memory; any other is ordered again. The budgets start afresh. Find out what emptied it.",
                null);
    }

    /** Overwrites nothing, so it can be repeated. Returns how many certificates were missing. */
    int restore() {
        Set<Change> removals = changes.standingRemovals();
        Predicate<String> removed = Kind.REMOVED.among(removals);
        authorities.forEach(ca -> ca.accounts().restore());
        addedSites.restore(removed);
        installed.restore(Kind.UNINSTALLED.among(removals));
        int restored = 0;
        for (CertificateCache.Entry entry : cache.all().toList()) {
            StoredCertificate stored = entry.stored();
            if (stored != null && !removed.test(stored.subject()) && certificates.restore(entry.site(), stored)) {
                queue.plan(entry.site(), clock.instant());
                restored++;
            }
        }
        changes.standingRemovals().stream()
                .filter(meanwhile -> !removals.contains(meanwhile))
                .forEach(this::removeAgain);
        sites.added().forEach(site -> queue.plan(site, clock.instant()));
        return restored;
    }

    private boolean isStillGone(Change removal) {
        String subject = removal.subject();
        return removal.kind() == Kind.UNINSTALLED
                ? !installed.all().containsKey(subject)
                : sites.listing(subject) == null && cache.bySubject(subject) == null;
    }

    /** Takes out what an instance may have written back before it heard of the removal. */
    private void removeAgain(Change removal) {
        String subject = removal.subject();
        if (removal.kind() == Kind.UNINSTALLED) {
            installed.remove(subject);
        } else {
            addedSites.remove(subject);
            certificates
                    .find(StoreKeys.segment(subject))
                    .toList()
                    .forEach(stored -> certificates.update(
                            stored.asOnDemandSite(), stored.serial(), StoredCertificate::asRemoved));
        }
        changes.announce(removal.kind(), subject);
    }
}
