package dev.greenlock.internal.lifecycle;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import org.jspecify.annotations.Nullable;

/** Looks after one site: renews it if it is due and still approved, and always plans the next look. */
final class Upkeep {

    /** How long the failures of a name that never got a certificate are kept after its back-off. */
    static final Duration KEEP_FAILURES = Duration.ofDays(1);

    private record Assessment(boolean due, @Nullable StoredCertificate current) {}

    private final Context context;
    private final Certificates certificates;
    private final InService inService;
    private final Consent consent;
    private final Orders orders;
    private final RenewalPolicy policy;
    private final Advice advice;
    private final Backoffs backoffs;
    private final Schedule schedule;
    private final Expiries expiries;
    private final Leftovers leftovers;

    Upkeep(
            Context context,
            Certificates certificates,
            InService inService,
            Consent consent,
            Orders orders,
            RenewalPolicy policy,
            Advice advice,
            Backoffs backoffs,
            Schedule schedule,
            Expiries expiries,
            Leftovers leftovers) {
        this.context = context;
        this.certificates = certificates;
        this.inService = inService;
        this.consent = consent;
        this.orders = orders;
        this.policy = policy;
        this.advice = advice;
        this.backoffs = backoffs;
        this.schedule = schedule;
        this.expiries = expiries;
        this.leftovers = leftovers;
    }

    /** Completes once the next look is planned, and fails only if that could not be done. */
    CompletableFuture<Boolean> check(Target target) {
        return check(target, false, context.workers().upkeep);
    }

    /** As {@link #check}, for a site that a visitor has just loaded. Skipped under a flood. */
    void checkLoaded(Target approved) {
        check(approved, true, context.workers().followUps);
    }

    private CompletableFuture<Boolean> check(Target target, boolean approved, ExecutorService pool) {
        return context.workers()
                .call(pool, () -> assess(target))
                .thenCompose(assessment -> !assessment.due()
                        ? completedFuture(true)
                        : renew(target, assessment.current(), approved, false).planned());
    }

    private Assessment assess(Target target) {
        try {
            StoredCertificate current = certificates.refresh(target);
            if (current == null) {
                return new Assessment(true, null);
            }
            if (target.isOnDemand() && current.approvedName() == null) {
                certificates.amend(target, current.serial(), stored -> stored.approvedAs(target.approvedName()));
            }
            return new Assessment(planUnlessDue(target, current), current);
        } catch (RuntimeException e) {
            schedule.plan(target, backoffs.holdBack(target, null, e).retryAt());
            return new Assessment(false, null);
        }
    }

    /** Returns true, with nothing planned, if the certificate is due. */
    private boolean planUnlessDue(Target target, StoredCertificate current) {
        Advice.Answer answer = advice.current(current);
        Instant now = context.now();
        Instant renewAt = policy.renewAt(target, current, answer.window(), now);
        inService.renewAt(target.subject(), renewAt);
        if (!renewAt.isAfter(now)) {
            return true;
        }
        backoffs.release(target.subject());
        expiries.settled(target.subject());
        schedule.plan(target, Times.min(renewAt, answer.askAt()));
        return false;
    }

    /**
     * @param result empty if the site was denied or removed; fails with a {@link Setback}
     * @param planned completes later, once the next look is planned
     */
    record Renewal(CompletableFuture<Optional<StoredCertificate>> result, CompletableFuture<Boolean> planned) {}

    /**
     * Obtains a certificate in place of {@code current}.
     *
     * @param approved whether the approver has just given this target
     */
    Renewal renew(Target target, @Nullable StoredCertificate current, boolean approved, boolean byPerson) {
        CompletableFuture<Optional<Target>> approval = consent.to(target, current, approved);
        CompletableFuture<Optional<StoredCertificate>> result = approval.thenCompose(answer -> answer.isEmpty()
                        ? completedFuture(Optional.<StoredCertificate>empty())
                        : current != null && !byPerson && !answer.get().equals(target)
                                ? orderIfStillDue(answer.get(), current)
                                : order(answer.get(), current, byPerson))
                .exceptionally(error -> {
                    throw backoffs.holdBack(target, current, error);
                });
        CompletableFuture<Boolean> planned = result.handle((certificate, error) -> context.workers()
                        .run(context.workers().upkeep, () -> {
                            if (error != null) {
                                planRetry(target, current, (Setback) Futures.unwrap(error));
                            } else {
                                planNext(target, current, approval.join().orElse(null), certificate.orElse(null));
                            }
                        }))
                .thenCompose(planning -> planning);
        return new Renewal(result, planned);
    }

    /** The certificate was judged by the site's earlier settings. Another instance may have acted on the new ones. */
    private CompletableFuture<Optional<StoredCertificate>> orderIfStillDue(Target approved, StoredCertificate judged) {
        return context.workers()
                .call(
                        context.workers().upkeep,
                        () -> Optional.ofNullable(certificates.refresh(approved))
                                .filter(stored -> policy.fits(approved, stored) && !planUnlessDue(approved, stored)))
                .thenCompose(good -> good.isPresent() ? completedFuture(good) : order(approved, judged, false));
    }

    private CompletableFuture<Optional<StoredCertificate>> order(
            Target target, @Nullable StoredCertificate current, boolean byPerson) {
        return orders.request(new Orders.Request(target, current, byPerson)).thenApply(certificate -> {
            inService.admit(target);
            return Optional.of(certificate);
        });
    }

    private void planNext(
            Target asked,
            @Nullable StoredCertificate before,
            @Nullable Target approved,
            @Nullable StoredCertificate after) {
        if (before != null && (approved == null || !approved.subject().equals(asked.subject()))) {
            letLapse(asked, before);
        } else if (before != null
                && approved != null
                && !approved.site().store().equals(asked.site().store())) {
            certificates.amend(asked, before.serial(), movedToAnotherStore -> null);
        }
        if (approved != null && after != null) {
            try {
                if (planUnlessDue(approved, after)) {
                    schedule.plan(approved, context.now());
                }
            } catch (RuntimeException e) {
                schedule.plan(approved, backoffs.holdBack(approved, after, e).retryAt());
            }
        }
    }

    /** The certificate serves out its time, and is then deleted with all that was kept about it. */
    private void letLapse(Target target, StoredCertificate certificate) {
        String subject = target.subject();
        Instant end = Lifetime.of(certificate, context.now()).end();
        if (end.isAfter(context.now()) && !certificate.revoked()) {
            expiries.lapsing(subject);
            schedule.plan(target, end);
            return;
        }
        inService.evict(subject);
        expiries.settled(subject);
        backoffs.forget(subject);
        advice.forget(subject);
        leftovers.clearCounts(certificate);
        certificates.amend(target, certificate.serial(), stored -> null);
    }

    private void planRetry(Target target, @Nullable StoredCertificate current, Setback setback) {
        if (current != null) {
            expiries.renewalFailed(target, current.info());
        }
        if (current != null || !target.isOnDemand()) {
            schedule.plan(target, setback.retryAt());
        } else if (backoffs.heldBack(target) == null) {
            // A stranger's name is tried again when it is visited again. This look only clears its records away.
            schedule.plan(target, setback.retryAt().plus(KEEP_FAILURES));
        }
    }
}
