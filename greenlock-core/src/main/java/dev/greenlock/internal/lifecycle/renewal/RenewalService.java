package dev.greenlock.internal.lifecycle.renewal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.model.AttemptFailedException;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.lifecycle.order.OrderCoordinator;
import dev.greenlock.internal.lifecycle.order.OrderRepository;
import dev.greenlock.internal.lifecycle.order.RetryTracker;
import dev.greenlock.internal.lifecycle.runtime.Batches;
import dev.greenlock.internal.lifecycle.runtime.Futures;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Obtains a site's certificate if it is missing or due, and the site is still wanted. Always plans the next check. */
public final class RenewalService {

    /**
     * @param result empty if the site was denied or removed; fails with an {@link AttemptFailedException}
     * @param planned completes later, once the next check is planned
     */
    public record Renewal(CompletableFuture<Optional<StoredCertificate>> result, CompletableFuture<?> planned) {}

    private final CertificateRepository certificates;
    private final CertificateCache cache;
    private final RenewalPolicy policy;
    private final RenewalApproval approval;
    private final OrderCoordinator coordinator;
    private final OrderRepository orders;
    private final RetryTracker retries;
    private final RenewalPlanner planner;
    private final WorkerPools workers;
    private final Clock clock;

    /** For each attempt under way: what of it a shutdown should wait for. */
    private final Set<Supplier<CompletableFuture<?>>> lastSteps = ConcurrentHashMap.newKeySet();

    public RenewalService(
            CertificateRepository certificates,
            CertificateCache cache,
            RenewalPolicy policy,
            RenewalApproval approval,
            OrderCoordinator coordinator,
            OrderRepository orders,
            RetryTracker retries,
            RenewalPlanner planner,
            WorkerPools workers,
            Clock clock) {
        this.certificates = certificates;
        this.cache = cache;
        this.policy = policy;
        this.approval = approval;
        this.coordinator = coordinator;
        this.orders = orders;
        this.retries = retries;
        this.planner = planner;
        this.workers = workers;
        this.clock = clock;
    }

    /** Completes once the next check is planned, and fails only if that could not be done. */
    public CompletableFuture<?> check(ManagedSite site) {
        return check(site, Trigger.SCHEDULE, workers.checks);
    }

    /** Checks any number of configured sites, each as it is by its turn. */
    public void checkConfigured(List<String> subjects, SiteRegistry sites) {
        Batches.submit(workers, subjects, subject -> {
            ManagedSite site = sites.bySegment(StoreKeys.segment(subject));
            return site != null && site.origin() == Origin.CONFIGURED ? check(site) : completedFuture(true);
        });
    }

    /** As {@link #check}, for a certificate in memory that a visitor has found due. */
    public void checkVisited(ManagedSite site) {
        check(site, Trigger.DUE_VISIT, workers.checks);
    }

    /** As {@link #check}, for a site that a visitor has just loaded. Skipped under a flood. */
    public void checkLoaded(ManagedSite approved) {
        check(approved, Trigger.VISIT, workers.followUps);
    }

    private CompletableFuture<?> check(ManagedSite site, Trigger trigger, ExecutorService pool) {
        Instant began = clock.instant();
        return workers.call(pool, () -> renewIfDue(site, trigger))
                .thenCompose(planned -> planned)
                .thenRun(() -> planner.planAgainIfClockWentBack(site, began));
    }

    private CompletableFuture<?> renewIfDue(ManagedSite site, Trigger trigger) {
        StoredCertificate current;
        try {
            current = certificates.refresh(site);
            if (current != null
                    && (!isWanted(site, current, trigger)
                            || !(hasOpenOrder(site, current) || planner.planUnlessDue(site, current)))) {
                return completedFuture(true);
            }
        } catch (RuntimeException e) {
            planner.afterFailedCheck(site, null, e);
            return completedFuture(true);
        }
        return attempt(site, current, trigger).planned();
    }

    /** Plans the site's next check by what is stored now, and leaves any order to that check. Blocks on the store. */
    void planOnly(ManagedSite site) {
        StoredCertificate current = certificates.refresh(site);
        if (current != null && isWanted(site, current, Trigger.SCHEDULE)) {
            planner.plan(site, current, hasOpenOrder(site, current));
        }
    }

    /** An on-demand site that another instance has removed comes back only by a new approval. */
    private boolean isWanted(ManagedSite site, StoredCertificate current, Trigger trigger) {
        if (site.isOnDemand() && current.approvedName() == null) {
            if (!trigger.isApproved()) {
                cache.evict(site.subject());
                return false;
            }
            certificates.update(site, current.serial(), stored -> stored.approvedAs(site.approvedName()));
        }
        return true;
    }

    /** While a certificate could not be saved, its stored order is the only lasting copy of its key. */
    private boolean hasOpenOrder(ManagedSite site, StoredCertificate current) {
        return certificates.isSaved(site) && orders.pruneAndHasOpen(site, current);
    }

    /** Obtains a certificate in place of {@code current}, whether or not that is due. */
    public Renewal obtain(ManagedSite site, @Nullable StoredCertificate current, Trigger trigger) {
        Instant began = clock.instant();
        Renewal renewal = attempt(site, current, trigger);
        return new Renewal(
                renewal.result(), renewal.planned().thenRun(() -> planner.planAgainIfClockWentBack(site, began)));
    }

    private Renewal attempt(ManagedSite site, @Nullable StoredCertificate current, Trigger trigger) {
        Instant began = clock.instant();
        CompletableFuture<Optional<ManagedSite>> approved = approval.confirm(site, current, trigger);
        CompletableFuture<Optional<StoredCertificate>> result = approved.thenCompose(answer -> {
                    if (answer.isEmpty()) {
                        return completedFuture(Optional.<StoredCertificate>empty());
                    }
                    return current != null
                                    && !trigger.skipsBackoff()
                                    && !answer.get().equals(site)
                            ? orderIfStillDue(answer.get(), current, trigger)
                            : order(answer.get(), current, trigger);
                })
                .exceptionally(error -> {
                    throw retries.failed(site, current, error);
                });
        CompletableFuture<?> planned = result.handle((certificate, error) -> workers.run(workers.checks, () -> {
                    if (error != null) {
                        planner.afterFailure(site, current, began, (AttemptFailedException) Futures.unwrap(error));
                    } else if (certificate.isPresent()) {
                        planner.afterRenewal(site, current, approved.join().orElseThrow(), certificate.get());
                    } else {
                        planner.afterDenial(site, current);
                    }
                }))
                .thenCompose(planning -> planning);
        Supplier<CompletableFuture<?>> lastStep =
                () -> result.isDone() || isReplaced(site, current) ? planned : completedFuture(true);
        lastSteps.add(lastStep);
        planned.whenComplete((done, error) -> lastSteps.remove(lastStep));
        return new Renewal(result, planned);
    }

    /** A new certificate is served and reported a moment before its attempt ends. */
    private boolean isReplaced(ManagedSite site, @Nullable StoredCertificate before) {
        CertificateCache.Entry entry = cache.bySubject(site.subject());
        StoredCertificate now = entry == null ? null : entry.stored();
        return now != null && (before == null || !now.serial().equals(before.serial()));
    }

    /** Completes once the attempts that are done with the CA have made their last writes. */
    public CompletableFuture<?> lastWrites() {
        return CompletableFuture.allOf(lastSteps.stream().map(Supplier::get).toArray(CompletableFuture<?>[]::new));
    }

    /** The certificate was judged by the site's earlier settings. Another instance may have acted on the new ones. */
    private CompletableFuture<Optional<StoredCertificate>> orderIfStillDue(
            ManagedSite approved, StoredCertificate judged, Trigger trigger) {
        return workers.call(
                        workers.checks,
                        () -> Optional.ofNullable(certificates.refresh(approved))
                                .filter(stored -> policy.isUpToDate(approved, stored)
                                        && !hasOpenOrder(approved, stored)
                                        && !planner.isNameDue(approved, stored)))
                .thenCompose(good -> good.isPresent() ? completedFuture(good) : order(approved, judged, trigger));
    }

    private CompletableFuture<Optional<StoredCertificate>> order(
            ManagedSite site, @Nullable StoredCertificate current, Trigger trigger) {
        return coordinator
                .request(new OrderCoordinator.Request(site, current, trigger))
                .thenApply(certificate -> {
                    if (current == null && site.isOnDemand() && certificate.approvedName() == null) {
                        // Removed while its first order ran.
                        return Optional.empty();
                    }
                    cache.rememberApproval(site);
                    return Optional.of(certificate);
                });
    }
}
