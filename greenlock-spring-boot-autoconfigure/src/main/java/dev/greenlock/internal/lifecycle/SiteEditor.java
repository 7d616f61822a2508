package dev.greenlock.internal.lifecycle;

import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockException;
import dev.greenlock.Site;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;

/** Adds and removes sites while the application runs. */
final class SiteEditor {

    private final Context context;
    private final AddedSites addedSites;
    private final Catalog catalog;
    private final Certificates certificates;
    private final InService inService;
    private final Upkeep upkeep;
    private final Backoffs backoffs;
    private final Expiries expiries;
    private final Schedule schedule;
    private final ChangeFeed changes;

    SiteEditor(
            Context context,
            AddedSites addedSites,
            Catalog catalog,
            Certificates certificates,
            InService inService,
            Upkeep upkeep,
            Backoffs backoffs,
            Expiries expiries,
            Schedule schedule,
            ChangeFeed changes) {
        this.context = context;
        this.addedSites = addedSites;
        this.catalog = catalog;
        this.certificates = certificates;
        this.inService = inService;
        this.upkeep = upkeep;
        this.backoffs = backoffs;
        this.expiries = expiries;
        this.schedule = schedule;
        this.changes = changes;
    }

    CompletableFuture<CertifiedKey> add(Site site) {
        Target target = addedSites.add(site);
        Instant now = context.now();
        // In case this instance stops before the order ends.
        schedule.plan(target, now.plusSeconds(60));
        changes.announce(ChangeFeed.Kind.SITE, target.subject());
        StoredCertificate stored = certificates.load(target);
        if (stored != null && catalog.isGood(target, stored)) {
            return CompletableFuture.completedFuture(stored.pair());
        }
        return upkeep.renew(target, stored, true, true)
                .result()
                .thenApply(certificate -> certificate
                        .orElseThrow(
                                () -> new GreenlockException(target.subject() + ": it has been removed meanwhile."))
                        .pair());
    }

    boolean remove(String name) {
        Target target = catalog.find(name);
        if (target == null || !target.site().names().contains(name)) {
            // At most a wildcard covers the name, and that serves other names too.
            inService.forget(name);
            changes.announce(ChangeFeed.Kind.FORGOTTEN, name);
            return false;
        }
        if (target.isPinned()) {
            throw new GreenlockException(
                    name + ": its site is configured, so it cannot be removed here. Take it out of the configuration.");
        }
        String subject = target.subject();
        addedSites.remove(subject);
        StoredCertificate stored = certificates.peek(target);
        if (stored != null && stored.approvedName() != null) {
            certificates.amend(target, stored.serial(), current -> current.approvedAs(null));
        }
        inService.evict(subject);
        expiries.settled(subject);
        backoffs.forget(subject);
        changes.announce(ChangeFeed.Kind.REMOVED, subject);
        return true;
    }
}
