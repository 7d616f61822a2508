package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.InstalledCertificates;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.site.AddedSiteRepository;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.util.List;
import java.util.Set;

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
        int restored = restore();
        changes.ownRemovals().forEach(this::removeAgain);
        reporter.failed(
                "store",
                "The store has lost its records, as when its folder is deleted or its database is emptied. This instance has written back its accounts, its added sites and "
                        + restored
                        + " certificates from memory; any other is ordered again. The budgets start afresh. Find out what emptied it.",
                null);
    }

    /** Overwrites nothing, so it can be repeated. Returns how many certificates were missing. */
    int restore() {
        Set<String> removed = changes.removed(ChangeFeed.Kind.REMOVED, ChangeFeed.Kind.SITE);
        authorities.forEach(ca -> ca.accounts().restore());
        addedSites.restore(removed);
        installed.restore(changes.removed(ChangeFeed.Kind.UNINSTALLED, ChangeFeed.Kind.INSTALLED));
        int restored = 0;
        for (CertificateCache.Entry entry : cache.all().toList()) {
            StoredCertificate stored = entry.stored();
            if (stored != null && !removed.contains(stored.subject()) && certificates.restore(entry.site(), stored)) {
                queue.plan(entry.site(), clock.instant());
                restored++;
            }
        }
        sites.added().forEach(site -> queue.plan(site, clock.instant()));
        return restored;
    }

    /** Another instance may have written back what it had not yet heard was removed. */
    private void removeAgain(ChangeFeed.Change removal) {
        String subject = removal.subject();
        if (removal.kind() == ChangeFeed.Kind.UNINSTALLED) {
            if (!installed.all().containsKey(subject) && !installed.remove(subject)) {
                changes.announce(removal.kind(), subject);
            }
        } else if (sites.listing(subject) == null && cache.bySubject(subject) == null) {
            addedSites.remove(subject);
            certificates
                    .find(StoreKeys.segment(subject))
                    .toList()
                    .forEach(stored -> certificates.update(
                            stored.asOnDemandSite(), stored.serial(), StoredCertificate::asRemoved));
            changes.announce(removal.kind(), subject);
        }
    }
}
