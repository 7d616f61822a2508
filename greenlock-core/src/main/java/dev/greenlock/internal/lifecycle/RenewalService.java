package dev.greenlock.internal.lifecycle;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import org.jspecify.annotations.Nullable;

/** Looks after one site: renews it if it is due and still approved, and always plans the next look. */
final class RenewalService {

    /** How long the failures of a name that never got a certificate are kept after its back-off. */
    static final Duration KEEP_FAILURES = Duration.ofDays(1);

    private record Assessment(boolean due, @Nullable StoredCertificate current) {}

    private final Context context;
    private final CertificateRepository certificates;
    private final CertificateCache cache;
    private final RenewalApproval renewalApproval;
    private final OrderCoordinator orders;
    private final RenewalPolicy policy;
    private final AriCache ariCache;
    private final RetryTracker retries;
    private final RenewalQueue queue;
    private final ExpiryMonitor expiries;
    private final SiteCleanup cleanup;

    RenewalService(
            Context context,
            CertificateRepository certificates,
            CertificateCache cache,
            RenewalApproval renewalApproval,
            OrderCoordinator orders,
            RenewalPolicy policy,
            AriCache ariCache,
            RetryTracker retries,
            RenewalQueue queue,
            ExpiryMonitor expiries,
            SiteCleanup cleanup) {
        this.context = context;
        this.certificates = certificates;
        this.cache = cache;
        this.renewalApproval = renewalApproval;
        this.orders = orders;
        this.policy = policy;
        this.ariCache = ariCache;
        this.retries = retries;
        this.queue = queue;
        this.expiries = expiries;
        this.cleanup = cleanup;
    }

    /** Completes once the next look is planned, and fails only if that could not be done. */
    CompletableFuture<Boolean> check(ManagedSite site) {
        return check(site, false, context.workers().checks);
    }

    /** As {@link #check}, for a site that a visitor has just loaded. Skipped under a flood. */
    void checkLoaded(ManagedSite approved) {
        check(approved, true, context.workers().followUps);
    }

    private CompletableFuture<Boolean> check(ManagedSite site, boolean approved, ExecutorService pool) {
        return context.workers()
                .call(pool, () -> assess(site))
                .thenCompose(assessment -> !assessment.due()
                        ? completedFuture(true)
                        : renew(site, assessment.current(), approved, false).planned());
    }

    private Assessment assess(ManagedSite site) {
        try {
            StoredCertificate current = certificates.refresh(site);
            if (current == null) {
                return new Assessment(true, null);
            }
            if (site.isOnDemand() && current.approvedName() == null) {
                certificates.amend(site, current.serial(), stored -> stored.approvedAs(site.approvedName()));
            }
            return new Assessment(planUnlessDue(site, current), current);
        } catch (RuntimeException e) {
            queue.plan(site, retries.holdBack(site, null, e).retryAt());
            return new Assessment(false, null);
        }
    }

    /** Returns true, with nothing planned, if the certificate is due. */
    private boolean planUnlessDue(ManagedSite site, StoredCertificate current) {
        AriCache.Answer answer = ariCache.current(current);
        Instant now = context.now();
        Instant renewAt = policy.renewAt(site, current, answer.window(), now);
        cache.renewAt(site.subject(), renewAt);
        if (!renewAt.isAfter(now)) {
            return true;
        }
        retries.release(site.subject());
        expiries.settled(site.subject());
        queue.plan(site, Times.min(renewAt, answer.askAt()));
        return false;
    }

    /**
     * @param result empty if the site was denied or removed; fails with a {@link AttemptFailedException}
     * @param planned completes later, once the next look is planned
     */
    record Renewal(CompletableFuture<Optional<StoredCertificate>> result, CompletableFuture<Boolean> planned) {}

    /**
     * Obtains a certificate in place of {@code current}.
     *
     * @param approved whether the approver has just given this target
     */
    Renewal renew(ManagedSite site, @Nullable StoredCertificate current, boolean approved, boolean byPerson) {
        CompletableFuture<Optional<ManagedSite>> approval = renewalApproval.to(site, current, approved);
        CompletableFuture<Optional<StoredCertificate>> result = approval.thenCompose(answer -> answer.isEmpty()
                        ? completedFuture(Optional.<StoredCertificate>empty())
                        : current != null && !byPerson && !answer.get().equals(site)
                                ? orderIfStillDue(answer.get(), current)
                                : order(answer.get(), current, byPerson))
                .exceptionally(error -> {
                    throw retries.holdBack(site, current, error);
                });
        CompletableFuture<Boolean> planned = result.handle((certificate, error) -> context.workers()
                        .run(context.workers().checks, () -> {
                            if (error != null) {
                                planRetry(site, current, (AttemptFailedException) Futures.unwrap(error));
                            } else {
                                planNext(site, current, approval.join().orElse(null), certificate.orElse(null));
                            }
                        }))
                .thenCompose(planning -> planning);
        return new Renewal(result, planned);
    }

    /** The certificate was judged by the site's earlier settings. Another instance may have acted on the new ones. */
    private CompletableFuture<Optional<StoredCertificate>> orderIfStillDue(
            ManagedSite approved, StoredCertificate judged) {
        return context.workers()
                .call(
                        context.workers().checks,
                        () -> Optional.ofNullable(certificates.refresh(approved))
                                .filter(stored -> policy.fits(approved, stored) && !planUnlessDue(approved, stored)))
                .thenCompose(good -> good.isPresent() ? completedFuture(good) : order(approved, judged, false));
    }

    private CompletableFuture<Optional<StoredCertificate>> order(
            ManagedSite site, @Nullable StoredCertificate current, boolean byPerson) {
        return orders.request(new OrderCoordinator.Request(site, current, byPerson))
                .thenApply(certificate -> {
                    cache.admit(site);
                    return Optional.of(certificate);
                });
    }

    private void planNext(
            ManagedSite asked,
            @Nullable StoredCertificate before,
            @Nullable ManagedSite approved,
            @Nullable StoredCertificate after) {
        if (before != null && (approved == null || !approved.subject().equals(asked.subject()))) {
            letLapse(asked, before);
        } else if (before != null
                && approved != null
                && !approved.config().store().equals(asked.config().store())) {
            certificates.amend(asked, before.serial(), movedToAnotherStore -> null);
        }
        if (approved != null && after != null) {
            try {
                if (planUnlessDue(approved, after)) {
                    queue.plan(approved, context.now());
                }
            } catch (RuntimeException e) {
                queue.plan(approved, retries.holdBack(approved, after, e).retryAt());
            }
        }
    }

    /** The certificate serves out its time, and is then deleted with all that was kept about it. */
    private void letLapse(ManagedSite site, StoredCertificate certificate) {
        String subject = site.subject();
        Instant end = Lifetime.of(certificate, context.now()).end();
        if (end.isAfter(context.now()) && !certificate.revoked()) {
            expiries.lapsing(subject);
            queue.plan(site, end);
            return;
        }
        cache.evict(subject);
        expiries.settled(subject);
        retries.forget(subject);
        ariCache.forget(subject);
        cleanup.clearCounts(certificate);
        certificates.amend(site, certificate.serial(), stored -> null);
    }

    private void planRetry(ManagedSite site, @Nullable StoredCertificate current, AttemptFailedException failure) {
        if (current != null) {
            expiries.renewalFailed(site, current.info());
        }
        if (current != null || !site.isOnDemand()) {
            queue.plan(site, failure.retryAt());
        } else if (retries.heldBack(site) == null) {
            // A stranger's name is tried again when it is visited again. This look only clears its records away.
            queue.plan(site, failure.retryAt().plus(KEEP_FAILURES));
        }
    }
}
