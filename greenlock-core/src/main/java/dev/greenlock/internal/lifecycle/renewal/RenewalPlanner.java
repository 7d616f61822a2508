package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.model.AttemptFailedException;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.order.OrderRepository;
import dev.greenlock.internal.lifecycle.order.RetryTracker;
import dev.greenlock.internal.lifecycle.status.SiteState;
import dev.greenlock.internal.store.record.StoreException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Puts a site's next check into the queue, whatever came of the last. Its methods block on the store. */
public final class RenewalPlanner {

    private static final Duration SHORTEST_WAIT_FOR_ADVICE = Duration.ofMinutes(1);
    private static final Duration LONGEST_WAIT_FOR_ADVICE = Duration.ofHours(1);

    private final RenewalQueue queue;
    private final RenewalPolicy policy;
    private final AriCache ariCache;
    private final RetryTracker retries;
    private final OrderRepository orders;
    private final RenewalStatus status;
    private final CertificateRepository certificates;
    private final CertificateCache cache;
    private final SiteCleanup cleanup;
    private final Clock clock;

    public RenewalPlanner(
            RenewalQueue queue,
            RenewalPolicy policy,
            AriCache ariCache,
            RetryTracker retries,
            OrderRepository orders,
            RenewalStatus status,
            CertificateRepository certificates,
            CertificateCache cache,
            SiteCleanup cleanup,
            Clock clock) {
        this.queue = queue;
        this.policy = policy;
        this.ariCache = ariCache;
        this.retries = retries;
        this.orders = orders;
        this.status = status;
        this.certificates = certificates;
        this.cache = cache;
        this.cleanup = cleanup;
        this.clock = clock;
    }

    /** True, and no check planned, if the certificate or a name that it lacks is due. Goes by the last advice. */
    boolean planUnlessDue(ManagedSite site, StoredCertificate current) {
        AriCache.Advice advice = ariCache.cached(current);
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
        SiteState state = status.upToDate(site, current);
        Instant adviceCheck = planAdvice(site, current, advice.askAt());
        Instant now = clock.instant();
        Instant nameCheck = state.checksOfUncovered(current, now)
                .min(Comparator.naturalOrder())
                .orElse(Instant.MAX);
        if (!nameCheck.isAfter(now)) {
            return true;
        }
        retries.release(site.subject());
        queue.plan(site, Times.min(nameCheck, Times.min(renewAt, adviceCheck)));
        return false;
    }

    /** Returns when the site needs a check for the sake of its advice, which for most is never. */
    private Instant planAdvice(ManagedSite site, StoredCertificate current, Instant askAt) {
        if (askAt.equals(Instant.MAX)) {
            return Instant.MAX;
        }
        Instant now = clock.instant();
        try {
            queue.advice().plan(current, askAt);
        } catch (StoreException e) {
            return Times.inAbout(LONGEST_WAIT_FOR_ADVICE, now);
        }
        if (!site.isConfigured()) {
            return Instant.MAX;
        }
        // Its plan is in each instance's memory, and another may be the one that asks. The later that is, the rarer we
        // look.
        Instant since = Times.max(askAt, Times.min(current.provenance().at(), now));
        Duration late = Times.min(Duration.between(since, now), LONGEST_WAIT_FOR_ADVICE);
        return Times.max(since, now).plus(Times.max(late, SHORTEST_WAIT_FOR_ADVICE));
    }

    /** As {@link #planUnlessDue}, and what is due goes into the queue for now. */
    void plan(ManagedSite site, StoredCertificate current, boolean knownToBeDue) {
        if (knownToBeDue || planUnlessDue(site, current)) {
            queue.plan(site, clock.instant());
        }
    }

    /** Whether it is time to look at a name that the site's certificate lacks. */
    boolean isNameDue(ManagedSite site, StoredCertificate current) {
        SiteState state = status.read(site);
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
    void afterRenewal(
            ManagedSite asked, @Nullable StoredCertificate before, ManagedSite approved, StoredCertificate after) {
        boolean sameSubject = approved.subject().equals(asked.subject());
        if (!sameSubject) {
            afterDenial(asked, before);
        } else if (before != null
                && !approved.config().store().equals(asked.config().store())) {
            certificates.update(asked, before.serial(), movedToAnotherStore -> null);
        }
        try {
            plan(approved, after, false);
        } catch (RuntimeException e) {
            afterFailedCheck(approved, after, e);
        }
        if (certificates.isSaved(approved)) {
            // Only now: until a check is planned, nothing but its order leads to a new on-demand site.
            try {
                orders.deleteCollected(approved, after);
            } catch (StoreException e) {
                // That check finds the order outdated.
            }
        }
        cleanup.planAfterIssuance(approved, sameSubject ? before : null, after);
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
            status.denied(site, certificate);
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
        SiteState state = status.failed(site, current, began, failure, due, deferred);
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
}
