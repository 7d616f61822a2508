package dev.greenlock.internal.lifecycle.renewal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.ExpiryMonitor;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.model.AttemptFailedException;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.OrderFailure;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.order.OrderRepository;
import dev.greenlock.internal.lifecycle.order.RetryTracker;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.status.SiteState;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Puts a site's next check into the queue, whatever came of the last. Its methods block on the store. */
public final class RenewalPlanner {

    private final RenewalQueue queue;
    private final RenewalPolicy policy;
    private final AriCache ariCache;
    private final RetryTracker retries;
    private final OrderRepository orders;
    private final SiteStateRepository states;
    private final CertificateRepository certificates;
    private final SiteFinder finder;
    private final CertificateCache cache;
    private final ExpiryMonitor expiries;
    private final SiteCleanup cleanup;
    private final Duration leaveAfter;
    private final WorkerPools workers;
    private final Clock clock;

    public RenewalPlanner(
            RenewalQueue queue,
            RenewalPolicy policy,
            AriCache ariCache,
            RetryTracker retries,
            OrderRepository orders,
            SiteStateRepository states,
            CertificateRepository certificates,
            SiteFinder finder,
            CertificateCache cache,
            ExpiryMonitor expiries,
            SiteCleanup cleanup,
            Duration leaveAfter,
            WorkerPools workers,
            Clock clock) {
        this.queue = queue;
        this.policy = policy;
        this.ariCache = ariCache;
        this.retries = retries;
        this.orders = orders;
        this.states = states;
        this.certificates = certificates;
        this.finder = finder;
        this.cache = cache;
        this.expiries = expiries;
        this.cleanup = cleanup;
        this.leaveAfter = leaveAfter;
        this.workers = workers;
        this.clock = clock;
    }

    /** Completes with true, and nothing planned, if the certificate or a name that it lacks is due. One that is due waits for no advice. */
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
        List<String> stillListed = current.omitted().stream()
                .filter(site.config().names()::contains)
                .toList();
        if (!stillListed.equals(current.omitted())) {
            certificates.update(site, current.serial(), stored -> stored.omitting(stillListed));
            certificates.refresh(site);
        }
        SiteState state = states.update(
                site,
                current,
                each -> isGone(each) ? each : each.withFailure(null).withPresence(SiteState.Presence.PRESENT));
        Instant now = clock.instant();
        Instant nameCheck = state.checksOfUncovered(current, now)
                .min(Comparator.naturalOrder())
                .orElse(Instant.MAX);
        expiries.forget(site.subject());
        if (!nameCheck.isAfter(now)) {
            return true;
        }
        retries.release(site.subject());
        queue.plan(site, Times.min(nameCheck, Times.min(renewAt, advice.askAt())));
        return false;
    }

    /** A check can outlast its site. */
    private boolean isGone(SiteState state) {
        return state.removedAt() != null
                && finder.current(StoreKeys.segment(state.site().subject())) == null;
    }

    /** Whether it is time to look at a name that the site's certificate lacks. */
    boolean isNameDue(ManagedSite site, StoredCertificate current) {
        SiteState state = states.read(site);
        Instant now = clock.instant();
        return state != null
                && state.withCertificate(current)
                        .checksOfUncovered(current, now)
                        .anyMatch(time -> !time.isAfter(now));
    }

    /** A time worked out before the clock went back can reach the queue after it has been planned anew. */
    void planAgainIfClockWentBack(ManagedSite site, Instant began) {
        Instant now = clock.instant();
        if (Times.isAhead(began, now)) {
            queue.plan(site, now);
        }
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
        if (!sameSubject) {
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
            cleanup.markRemovedIfKnown(site);
            return;
        }
        Instant now = clock.instant();
        Instant end = Lifetime.of(certificate, now).end();
        if (end.isAfter(now) && !certificate.revoked()) {
            expiries.forget(site.subject());
            states.update(site, certificate, state -> state.asRemoved(now));
            queue.plan(site, end);
        } else {
            cleanup.delete(site, certificate);
        }
    }

    /** An on-demand name that is not announced, and has no certificate and none on its way, waits for its next visit. */
    void afterFailure(
            ManagedSite site, @Nullable StoredCertificate current, Instant began, AttemptFailedException failure) {
        Instant now = clock.instant();
        boolean deferred = retries.deferral(site) != null;
        boolean due = current == null || isDue(site, current);
        SiteState state = null;
        try {
            state = noteFailure(site, current, began, failure, due, deferred);
        } catch (StoreException e) {
            // The store may be what has failed, and the next attempt matters more than the status.
        }
        if (state != null && state.presence() == SiteState.Presence.MOVED_AWAY) {
            expiries.forget(site.subject());
        } else if (current != null && due) {
            expiries.renewalFailed(site, current.info());
        }
        boolean awaitsVisit = site.isOnDemand()
                && current == null
                && (state == null || !state.announced())
                && !orders.pruneAndHasOpen(site, null);
        if (!awaitsVisit) {
            SiteState.Failure noted = state == null || current != null ? null : state.failure();
            Instant next = Times.min(
                    noted == null ? failure.retryAt() : Times.max(failure.retryAt(), noted.retryAt()),
                    state == null ? Instant.MAX : state.nextCheck(began, now).orElse(Instant.MAX));
            // A name that fails must not make its site miss the renewal.
            queue.plan(site, due || current == null ? next : Times.min(next, policy.renewAt(site, current)));
        }
        if ((awaitsVisit || site.isConfigured()) && !deferred && failure.getCause() != null) {
            cleanup.planAfterFailure(site, failure.retryAt());
        }
    }

    private boolean isDue(ManagedSite site, StoredCertificate current) {
        try {
            return policy.isDue(site, current);
        } catch (StoreException e) {
            return !policy.renewAt(site, current, null).isAfter(clock.instant());
        }
    }

    private @Nullable SiteState noteFailure(
            ManagedSite site,
            @Nullable StoredCertificate current,
            Instant began,
            AttemptFailedException failure,
            boolean due,
            boolean deferred) {
        SiteState known = states.read(site);
        Instant removedAt = known == null ? null : known.removedAt();
        if (!due
                || (known == null && current == null && site.isOnDemand() && deferred)
                || (removedAt != null && (current != null || !removedAt.isBefore(began)))) {
            return known;
        }
        Instant now = clock.instant();
        return states.update(site, current, state -> {
            SiteState.Failure last = state.failure();
            boolean rateLimited = failure.getCause() == null
                    ? last != null && last.rateLimited()
                    : failure.getCause() instanceof OrderFailure cause && cause.isRateLimited();
            boolean away = current != null
                    && !site.isConfigured()
                    && state.isAwayFor(Times.min(
                            leaveAfter, Lifetime.of(current, now).length().dividedBy(8)));
            boolean byName = state.nextCheck(began, now).isPresent();
            var noted = new SiteState.Failure(
                    last == null || byName ? now : Times.min(last.since(), now), failure.retryAt(), rateLimited);
            return state.withFailure(state.announced() && current == null && !byName ? noted.backedOff(now) : noted)
                    .withPresence(away ? SiteState.Presence.MOVED_AWAY : SiteState.Presence.PRESENT);
        });
    }
}
