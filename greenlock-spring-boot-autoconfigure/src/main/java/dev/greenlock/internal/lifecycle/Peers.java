package dev.greenlock.internal.lifecycle;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.store.Fields;
import dev.greenlock.internal.store.StoreKeys;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Brings this instance up to date with what other instances, or its own earlier runs, put in the store. */
final class Peers {

    private final Context context;
    private final ChangeFeed changes;
    private final Sites sites;
    private final AddedSites addedSites;
    private final InService inService;
    private final Upkeep upkeep;
    private final Schedule schedule;
    private final Expiries expiries;
    private final CompletableFuture<Boolean> sitesKnown;

    Peers(
            Context context,
            ChangeFeed changes,
            Sites sites,
            AddedSites addedSites,
            InService inService,
            Upkeep upkeep,
            Schedule schedule,
            Expiries expiries) {
        this.context = context;
        this.changes = changes;
        this.sites = sites;
        this.addedSites = addedSites;
        this.inService = inService;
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
            changes.poll(this::apply, this::reloadAll);
        } finally {
            sitesKnown.complete(true);
        }
    }

    private void apply(ChangeFeed.Kind kind, String subject) {
        String segment = StoreKeys.segment(subject);
        if (kind != ChangeFeed.Kind.CERTIFICATE) {
            addedSites.refresh(segment);
        }
        Target known = sites.bySegment(segment);
        if (kind == ChangeFeed.Kind.REMOVED && known == null) {
            inService.evict(subject);
            expiries.settled(subject);
            return;
        }
        InService.Entry entry = inService.bySubject(subject);
        reload(known != null ? known : entry == null ? null : entry.target());
    }

    private void reload(@Nullable Target target) {
        if (target != null && target.origin() != Origin.FILES) {
            upkeep.check(target);
        }
    }

    private void reloadAll() {
        boolean starting = !sitesKnown.isDone();
        addedSites.refreshAll();
        sitesKnown.complete(true);
        if (!starting) {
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
