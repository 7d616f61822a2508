package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.model.AttemptFailedException;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.LeaseUnavailableException;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.lifecycle.runtime.Futures;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.SiteRules;
import dev.greenlock.internal.store.record.Lease;
import dev.greenlock.internal.store.record.Records;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import org.jspecify.annotations.Nullable;

/**
 * The only way to an order: store, lease, store again, order, save. However many callers and instances want a site's
 * certificate, one of them orders it. A future fails with an {@link AttemptFailedException}.
 */
public final class OrderCoordinator {

    private static final Duration FIRST_LEASE_POLL = Duration.ofMillis(50);
    private static final Duration LAST_LEASE_POLL = Duration.ofSeconds(1);
    private static final Duration LONGEST_LEASE_WAIT = Duration.ofMinutes(15);

    /** Callers wait this long for a CA that is signing. After that the renewal queue collects the order. */
    private static final Duration LONGEST_SIGNING_WAIT = Duration.ofMinutes(3);

    /** Another instance may collect the order sooner. */
    private static final Duration LONGEST_SLEEP = Duration.ofSeconds(5);

    /** @param replaces the certificate that the caller found wanting, or null if it found none */
    public record Request(ManagedSite site, @Nullable StoredCertificate replaces, Trigger trigger) {

        private @Nullable String serial() {
            return replaces == null ? null : replaces.serial();
        }

        /** Anyone on the internet can cause any number of these. */
        private boolean isFirstOnDemand() {
            return site.isOnDemand() && replaces == null;
        }

        /** An automatic attempt may end at the back-off, which an operator's skips. */
        private boolean isServedBy(Request other) {
            return site.config().equals(other.site.config())
                    && Objects.equals(serial(), other.serial())
                    && (!trigger.skipsBackoff() || other.trigger.skipsBackoff());
        }
    }

    private record Running(Request request, CompletableFuture<StoredCertificate> result) {}

    private final CertificateRepository certificates;
    private final RenewalPolicy policy;
    private final SiteRules rules;
    private final RetryTracker retries;
    private final NameReview review;
    private final PartialIssuer issuer;
    private final OrderRepository orders;
    private final OrderOutcomes outcomes;
    private final Instance instance;
    private final WorkerPools workers;
    private final Clock clock;
    private final CompletableFuture<Boolean> open;
    private volatile Runnable recoverStore = () -> {};
    private final Map<String, Running> running = new ConcurrentHashMap<>();

    public OrderCoordinator(
            CertificateRepository certificates,
            RenewalPolicy policy,
            SiteRules rules,
            RetryTracker retries,
            NameReview review,
            PartialIssuer issuer,
            OrderRepository orders,
            OrderOutcomes outcomes,
            Instance instance,
            WorkerPools workers,
            Clock clock) {
        this.certificates = certificates;
        this.policy = policy;
        this.rules = rules;
        this.retries = retries;
        this.review = review;
        this.issuer = issuer;
        this.orders = orders;
        this.outcomes = outcomes;
        this.instance = instance;
        this.workers = workers;
        this.clock = clock;
        this.open = workers.track();
    }

    /** Runs before each order: one that found the store empty would register a new account. */
    public void beforeOrder(Runnable recoverStore) {
        this.recoverStore = recoverStore;
    }

    /** Requests wait until challenges can be answered. If that fails, they all fail with it. */
    public void openWhen(CompletableFuture<?> ready) {
        ready.whenComplete((done, error) -> {
            if (error == null) {
                open.complete(true);
            } else {
                open.completeExceptionally(new OrderDeferredException(
                        Futures.reason(error), clock.instant().plusSeconds(3600)));
            }
        });
    }

    public CompletableFuture<StoredCertificate> request(Request request) {
        String subject = request.site().subject();
        Running mine = new Running(request, new CompletableFuture<>());
        Running other = running.putIfAbsent(subject, mine);
        if (other != null) {
            return request.isServedBy(other.request())
                    ? other.result()
                    : other.result().handle((done, error) -> request).thenCompose(this::request);
        }
        open.thenCompose(ready -> workers.call(poolFor(request), () -> {
                    recoverStore.run();
                    return review.plan(request.site(), request.replaces(), request.trigger());
                }))
                .thenCompose(plan -> attemptUntilDone(request, plan, FIRST_LEASE_POLL, null))
                .whenComplete((certificate, error) -> {
                    AttemptFailedException failure =
                            error == null ? null : retries.failed(request.site(), request.replaces(), error);
                    running.remove(subject);
                    if (failure == null) {
                        retries.release(subject);
                        mine.result().complete(certificate);
                    } else {
                        mine.result().completeExceptionally(failure);
                    }
                });
        return mine.result();
    }

    /** Waits for another instance's lease, or for a CA that is signing, without holding a thread. */
    private CompletableFuture<StoredCertificate> attemptUntilDone(
            Request request, NamePlan plan, Duration poll, @Nullable Instant leaseDeadline) {
        return workers.call(poolFor(request), () -> attempt(request, plan)).exceptionallyCompose(error -> {
            Instant now = clock.instant();
            Throwable cause = Futures.unwrap(error);
            if (cause instanceof OrderProcessingException signing) {
                Duration wait = Duration.between(now, signing.pollAt());
                if (Times.max(wait, Duration.between(signing.since(), signing.pollAt()))
                                .compareTo(LONGEST_SIGNING_WAIT)
                        > 0) {
                    throw new OrderDeferredException(signing.getMessage(), signing.pollAt());
                }
                return workers.after(Times.min(wait, LONGEST_SLEEP))
                        .thenCompose(waited -> attemptUntilDone(request, plan, FIRST_LEASE_POLL, null));
            }
            if (!(cause instanceof LeaseUnavailableException)
                    || (leaseDeadline != null && now.isAfter(leaseDeadline))) {
                return CompletableFuture.failedFuture(error);
            }
            Duration next = Times.min(LAST_LEASE_POLL, poll.plus(poll.dividedBy(2)));
            return workers.after(poll)
                    .thenCompose(waited -> attemptUntilDone(
                            request, plan, next, leaseDeadline != null ? leaseDeadline : now.plus(LONGEST_LEASE_WAIT)));
        });
    }

    /** The slow name servers of announced names must not hold the threads that visitors wait for. */
    private ExecutorService poolFor(Request request) {
        return request.isFirstOnDemand() && request.trigger() == Trigger.VISIT
                ? workers.visitorOrders
                : workers.renewals;
    }

    private StoredCertificate attempt(Request request, NamePlan plan) {
        ManagedSite site = request.site();
        StoredCertificate current = read(request);
        if (current != null && satisfies(current, request)) {
            return current;
        }
        rules.check(site);
        Trigger asked = plan.dnsChanged() && !request.trigger().skipsBackoff() ? Trigger.DNS_CHANGE : request.trigger();
        StoredCertificate kept = keptOrHeld(site, current, asked, plan);
        if (kept != null) {
            return kept;
        }
        requireBackoffOver(site, asked, retries.deferral(site));

        Records store = certificates.storeOf(site);
        try (Lease lease = store.tryLease(certificates.keyOf(site))) {
            if (lease == null) {
                throw takenOver();
            }
            current = read(request);
            if (current != null && satisfies(current, request)) {
                return current;
            }
            NamePlan revised = request.trigger().skipsBackoff() ? plan : review.revised(site, plan);
            kept = keptOrHeld(site, current, asked, revised);
            if (kept != null) {
                return kept;
            }
            RetryState state = retries.read(site);
            RetryState.Failure last = state.failure();
            boolean restarted = last != null && last.at().isBefore(instance.startedAt()) && !asked.mayUseReserve();
            Trigger trigger = restarted ? Trigger.RESTART : asked;
            requireBackoffOver(site, trigger, last);
            store.checkWritableUnlessTested();
            StoredCertificate replaces = current;
            return order(
                    new OrderJob(
                            site,
                            current,
                            state.worked(),
                            trigger,
                            plan.delegated(),
                            () -> requireLease(lease, site, replaces)),
                    revised,
                    state);
        }
    }

    /** Null if there is something to order. Throws if failing names stand in the way. */
    private @Nullable StoredCertificate keptOrHeld(
            ManagedSite site, @Nullable StoredCertificate current, Trigger trigger, NamePlan plan) {
        PartialIssuer.Course course =
                issuer.course(site, current, trigger, plan.held().keySet());
        if (course == PartialIssuer.Course.ORDER || orders.pruneAndHasOpen(site, current)) {
            return null;
        }
        if (course == PartialIssuer.Course.KEEP && current != null) {
            return outcomes.kept(site, current, plan.held().keySet());
        }
        // No news: the name's status has it, and a failure at the CA has been reported.
        throw new AttemptFailedException(
                site.subject(), plan.held().values().iterator().next().reason(), plan.nextCheck());
    }

    private @Nullable StoredCertificate read(Request request) {
        return request.isFirstOnDemand() ? certificates.load(request.site()) : certificates.refresh(request.site());
    }

    private boolean satisfies(StoredCertificate current, Request request) {
        return !current.serial().equals(request.serial()) && !policy.isDue(request.site(), current);
    }

    private void requireBackoffOver(ManagedSite site, Trigger trigger, RetryState.@Nullable Failure last) {
        if (last != null && !trigger.skipsBackoff() && last.holdsBack(clock.instant())) {
            throw new AttemptFailedException(site.subject(), last.reason(), last.retryAt());
        }
    }

    private StoredCertificate order(OrderJob job, NamePlan plan, RetryState state) {
        PartialIssuer.Result result;
        try {
            result = issuer.issue(job, plan);
        } catch (IssuanceFailedException failed) {
            throw outcomes.failed(job, state, failed);
        }
        OrderPlacer.Issued issued = result.issued();
        return issued == null
                ? outcomes.kept(job.site(), Objects.requireNonNull(job.current()), result.omitted())
                : outcomes.issued(job, plan, issued);
    }

    /** A lease that ran out can be had again, once the instance that took over has finished. */
    private void requireLease(Lease lease, ManagedSite site, @Nullable StoredCertificate replaces) {
        if (!lease.isHeld() || wasReplaced(site, replaces)) {
            throw takenOver();
        }
    }

    private static LeaseUnavailableException takenOver() {
        return new LeaseUnavailableException("ordering this certificate");
    }

    private boolean wasReplaced(ManagedSite site, @Nullable StoredCertificate current) {
        StoredCertificate stored = certificates.read(site);
        return stored != null && (current == null || !stored.serial().equals(current.serial()));
    }
}
