package dev.greenlock.internal.lifecycle;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.store.Fields;
import dev.greenlock.internal.store.StoreKeys;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Brings this instance up to date with what other instances, or its own earlier runs, put in the store. */
final class Peers {

    private final Context context;
    private final ChangeFeed changes;
    private final Sites sites;
    private final AddedSites addedSites;
    private final InService inService;
    private final Certificates certificates;
    private final Upkeep upkeep;
    private final Schedule schedule;
    private final Expiries expiries;
    private final CompletableFuture<Boolean> sitesKnown;
    private final Set<String> unread = ConcurrentHashMap.newKeySet();

    Peers(
            Context context,
            ChangeFeed changes,
            Sites sites,
            AddedSites addedSites,
            InService inService,
            Certificates certificates,
            Upkeep upkeep,
            Schedule schedule,
            Expiries expiries) {
        this.context = context;
        this.changes = changes;
        this.sites = sites;
        this.addedSites = addedSites;
        this.inService = inService;
        this.certificates = certificates;
        this.upkeep = upkeep;
        this.schedule = schedule;
        this.expiries = expiries;
        this.sitesKnown = context.workers().track();
    }

    /** Completes after the first try at reading the added sites, whether or not the store answered. */
    CompletableFuture<Boolean> sitesKnown() {
        return sitesKnown;
    }

    void catchUp() {
        try {
            changes.flush();
            for (String subject : List.copyOf(unread)) {
                unread.remove(subject);
                apply(ChangeFeed.Kind.CERTIFICATE, subject);
            }
            changes.poll(this::apply, this::reloadAll);
        } finally {
            sitesKnown.complete(true);
        }
    }

    private void apply(ChangeFeed.Kind kind, String subject) {
        if (kind == ChangeFeed.Kind.FORGOTTEN) {
            forget(subject);
            return;
        }
        String segment = StoreKeys.segment(subject);
        if (kind != ChangeFeed.Kind.CERTIFICATE) {
            addedSites.refresh(segment);
        }
        Target known = sites.bySegment(segment);
        if (kind == ChangeFeed.Kind.REMOVED && known == null) {
            evict(subject);
            return;
        }
        InService.Entry entry = inService.bySubject(subject);
        reload(known != null ? known : entry == null ? null : entry.target());
    }

    /** The instance that removed the name knew no site that lists it, but this one may. */
    private void forget(String name) {
        InService.Entry entry = inService.forName(name);
        if (entry != null
                && entry.target().isOnDemand()
                && entry.target().site().names().contains(name)) {
            evict(entry.target().subject());
        }
        inService.forget(name);
    }

    private void reload(@Nullable Target target) {
        if (target != null && target.origin() != Origin.FILES) {
            context.workers()
                    .run(context.workers().upkeep, () -> follow(target))
                    .exceptionally(error -> {
                        // The feed will not tell of this change again.
                        unread.add(target.subject());
                        return false;
                    });
        }
    }

    private void follow(Target target) {
        StoredCertificate stored = certificates.refresh(target);
        if (target.isOnDemand() && (stored == null || stored.approvedName() == null)) {
            // Removed. A check would take it up again.
            evict(target.subject());
        } else {
            upkeep.check(target);
        }
    }

    private void evict(String subject) {
        inService.evict(subject);
        expiries.settled(subject);
    }

    private void reloadAll() {
        boolean starting = !sitesKnown.isDone();
        addedSites.refreshAll();
        sitesKnown.complete(true);
        if (!starting) {
            inService.forgetNamesUnderWildcards(subject -> true);
            inService.all().map(InService.Entry::target).forEach(this::reload);
        }
        // Added sites outlive a change of CA, but their plan was filed under the old one.
        String marker = context.folder() + "sites-planned";
        if (!sites.added().isEmpty() && context.records().read(marker, fields -> true) == null) {
            sites.added().forEach(target -> schedule.plan(target, context.now()));
            context.records()
                    .put(marker, Fields.builder().put("at", context.now()).build());
        }
    }
}
