package dev.greenlock.internal.lifecycle.renewal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.ExpiryMonitor;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.model.AttemptFailedException;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.order.OrderRepository;
import dev.greenlock.internal.lifecycle.order.RetryTracker;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import java.time.Clock;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Puts a site's next check into the queue, whatever came of the last. Its methods block on the store. */
public final class RenewalPlanner {

    private final RenewalQueue queue;
    private final RenewalPolicy policy;
    private final AriCache ariCache;
    private final RetryTracker retries;
    private final OrderRepository orders;
    private final CertificateRepository certificates;
    private final CertificateCache cache;
    private final ExpiryMonitor expiries;
    private final SiteCleanup cleanup;
    private final WorkerPools workers;
    private final Clock clock;

    public RenewalPlanner(
            RenewalQueue queue,
            RenewalPolicy policy,
            AriCache ariCache,
            RetryTracker retries,
            OrderRepository orders,
            CertificateRepository certificates,
            CertificateCache cache,
            ExpiryMonitor expiries,
            SiteCleanup cleanup,
            WorkerPools workers,
            Clock clock) {
        this.queue = queue;
        this.policy = policy;
        this.ariCache = ariCache;
        this.retries = retries;
        this.orders = orders;
        this.certificates = certificates;
        this.cache = cache;
        this.expiries = expiries;
        this.cleanup = cleanup;
        this.workers = workers;
        this.clock = clock;
    }

    /** Completes with true, and nothing planned, if the certificate is due. One that is due waits for no advice. */
    CompletableFuture<Boolean> planUnlessDue(ManagedSite site, StoredCertificate current) {
        AriCache.Advice kept = ariCache.cached(current);
        Instant now = clock.instant();
        if (kept.askAt().isAfter(now)
                || !policy.renewAt(site, current, kept.window()).isAfter(now)) {
            return completedFuture(planUnlessDue(site, current, kept));
        }
        return ariCache.ask(current, kept, () -> queue.plan(site, clock.instant()))
                .thenCompose(advice -> workers.call(workers.checks, () -> planUnlessDue(site, current, advice)));
    }

    private boolean planUnlessDue(ManagedSite site, StoredCertificate current, AriCache.Advice advice) {
        Instant renewAt = policy.renewAt(site, current, advice.window());
        cache.renewAt(site.subject(), renewAt);
        if (!renewAt.isAfter(clock.instant())) {
            return true;
        }
        retries.release(site.subject());
        expiries.forget(site.subject());
        queue.plan(site, Times.min(renewAt, advice.askAt()));
        return false;
    }

    /** The check itself failed, as when the store is down. */
    void afterFailedCheck(ManagedSite site, @Nullable StoredCertificate current, Throwable error) {
        queue.plan(site, retries.failed(site, current, error).retryAt());
    }

    /**
     * @param asked the site as it was, with its certificate {@code before}
     * @param approved the site as it is now, with its certificate {@code after}
     */
    CompletableFuture<?> afterRenewal(
            ManagedSite asked, @Nullable StoredCertificate before, ManagedSite approved, StoredCertificate after) {
        boolean sameSubject = approved.subject().equals(asked.subject());
        if (before != null && !sameSubject) {
            afterDenial(asked, before);
        } else if (before != null
                && !approved.config().store().equals(asked.config().store())) {
            certificates.update(asked, before.serial(), movedToAnotherStore -> null);
        }
        return completedFuture(after)
                .thenCompose(certificate -> planUnlessDue(approved, certificate))
                .handle((due, error) -> {
                    if (error != null) {
                        afterFailedCheck(approved, after, error);
                    } else if (due) {
                        queue.plan(approved, clock.instant());
                    }
                    if (certificates.isSaved(approved)) {
                        // Only now: until a check is planned, nothing but its order leads to a new on-demand site.
                        // If this fails, that check finds the order outdated.
                        workers.run(workers.writes, () -> orders.deleteCollected(approved, after));
                    }
                    cleanup.planAfterIssuance(approved, sameSubject ? before : null, after);
                    return true;
                });
    }

    /** The certificate serves out its time, and is then deleted with all that was kept about it. */
    void afterDenial(ManagedSite site, @Nullable StoredCertificate certificate) {
        orders.forgetIfPlacedFor(site);
        if (certificate == null) {
            return;
        }
        Instant now = clock.instant();
        Instant end = Lifetime.of(certificate, now).end();
        if (end.isAfter(now) && !certificate.revoked()) {
            expiries.lapsing(site.subject());
            queue.plan(site, end);
        } else {
            cleanup.delete(site, certificate);
        }
    }

    /** An on-demand name that has no certificate, and none on its way, is tried again when it is visited again. */
    void afterFailure(ManagedSite site, @Nullable StoredCertificate current, AttemptFailedException failure) {
        boolean awaitsVisit = site.isOnDemand() && current == null && !orders.pruneAndHasOpen(site, null);
        if (current != null) {
            expiries.renewalFailed(site, current.info());
        }
        if (!awaitsVisit) {
            queue.plan(site, failure.retryAt());
        }
        if ((awaitsVisit || site.isConfigured()) && retries.deferral(site) == null) {
            cleanup.planAfterFailure(site, failure.retryAt());
        }
    }
}
