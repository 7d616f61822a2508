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
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.Futures;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.SiteRules;
import dev.greenlock.internal.store.record.Lease;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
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
    private final AcmeIssuer issuer;
    private final Instance instance;
    private final WorkerPools workers;
    private final EventReporter reporter;
    private final Clock clock;
    private final CompletableFuture<Boolean> open;
    private final Map<String, Running> running = new ConcurrentHashMap<>();

    public OrderCoordinator(
            CertificateRepository certificates,
            RenewalPolicy policy,
            SiteRules rules,
            RetryTracker retries,
            AcmeIssuer issuer,
            Instance instance,
            WorkerPools workers,
            EventReporter reporter,
            Clock clock) {
        this.certificates = certificates;
        this.policy = policy;
        this.rules = rules;
        this.retries = retries;
        this.issuer = issuer;
        this.instance = instance;
        this.workers = workers;
        this.reporter = reporter;
        this.clock = clock;
        this.open = workers.track();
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
        open.thenCompose(ready -> attemptUntilDone(request, FIRST_LEASE_POLL, null))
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
            Request request, Duration poll, @Nullable Instant leaseDeadline) {
        return workers.call(
                        request.isFirstOnDemand() ? workers.visitorOrders : workers.renewals, () -> attempt(request))
                .exceptionallyCompose(error -> {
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
                                .thenCompose(waited -> attemptUntilDone(request, FIRST_LEASE_POLL, null));
                    }
                    if (!(cause instanceof LeaseUnavailableException)
                            || (leaseDeadline != null && now.isAfter(leaseDeadline))) {
                        return CompletableFuture.failedFuture(error);
                    }
                    Duration next = Times.min(LAST_LEASE_POLL, poll.plus(poll.dividedBy(2)));
                    return workers.after(poll)
                            .thenCompose(waited -> attemptUntilDone(
                                    request,
                                    next,
                                    leaseDeadline != null ? leaseDeadline : now.plus(LONGEST_LEASE_WAIT)));
                });
    }

    private StoredCertificate attempt(Request request) {
        ManagedSite site = request.site();
        StoredCertificate current = read(request);
        if (current != null && satisfies(current, request)) {
            return current;
        }
        rules.check(site);
        requireBackoffOver(site, request.trigger(), retries.deferral(site));

        Records store = certificates.storeOf(site);
        try (Lease lease = store.tryLease(certificates.keyOf(site))) {
            if (lease == null) {
                throw takenOver();
            }
            current = read(request);
            if (current != null && satisfies(current, request)) {
                return current;
            }
            RetryState state = retries.read(site);
            RetryState.Failure last = state.failure();
            Trigger trigger =
                    last != null && last.at().isBefore(instance.startedAt()) ? Trigger.RESTART : request.trigger();
            requireBackoffOver(site, trigger, last);
            store.checkWritableUnlessTested();
            return order(site, current, state, trigger, lease);
        }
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

    private StoredCertificate order(
            ManagedSite site, @Nullable StoredCertificate current, RetryState state, Trigger trigger, Lease lease) {
        Runnable requireLease = () -> {
            // A lease that ran out can be had again, once the instance that took over has finished.
            if (!lease.isHeld() || wasReplaced(site, current)) {
                throw takenOver();
            }
        };
        OrderPlacer.Issued issued;
        try {
            issued = issuer.issue(new OrderJob(site, current, state.worked(), trigger, requireLease));
        } catch (IssuanceFailedException failed) {
            if (workers.isClosed() || !failed.contacted()) {
                throw new OrderDeferredException(
                        withEarlierCause(failed, state), Times.max(failed.notBefore(), clock.instant()));
            }
            requireLease.run();
            throw retries.failedAtCa(site, current, state, failed);
        }

        StoredCertificate saved = certificates.save(site, issued.certificate(), current);
        if (saved.serial().equals(issued.certificate().serial())) {
            reporter.obtained(saved, current != null);
        }
        try {
            retries.succeeded(site, issued.order().challenge());
        } catch (StoreException e) {
            // The certificate is in service, and a store that fails has been reported by saving it.
        }
        return saved;
    }

    private static LeaseUnavailableException takenOver() {
        return new LeaseUnavailableException("ordering this certificate");
    }

    private boolean wasReplaced(ManagedSite site, @Nullable StoredCertificate current) {
        StoredCertificate stored = certificates.read(site);
        return stored != null && (current == null || !stored.serial().equals(current.serial()));
    }

    /** "Held back" alone would hide what needs fixing. */
    private static String withEarlierCause(IssuanceFailedException failed, RetryState state) {
        RetryState.Failure last = state.failure();
        return last == null || last.reason().contains(failed.getMessage())
                ? failed.getMessage()
                : failed.getMessage() + " The last failure was: " + last.reason();
    }
}
