package dev.greenlock.internal.lifecycle;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.store.record.Lease;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * The only way to an order: store, lease, store again, order, save. However many callers and instances want a site's
 * certificate, one of them orders it. A future fails with a {@link AttemptFailedException}.
 */
final class OrderCoordinator {

    private static final Duration FIRST_LEASE_POLL = Duration.ofMillis(50);
    private static final Duration LAST_LEASE_POLL = Duration.ofSeconds(1);

    /**
     * @param replaces the certificate that the caller found wanting, or null if it found none
     * @param byPerson skips the back-off
     */
    record Request(ManagedSite site, @Nullable StoredCertificate replaces, boolean byPerson) {

        @Nullable
        String serial() {
            return replaces == null ? null : replaces.serial();
        }

        boolean isStranger() {
            return site.isOnDemand() && replaces == null;
        }

        boolean isServedBy(Request other) {
            return site.config().equals(other.site.config())
                    && Objects.equals(serial(), other.serial())
                    && (!byPerson || other.byPerson);
        }
    }

    private record Flight(Request request, CompletableFuture<StoredCertificate> result) {}

    private static final class LeaseLost extends GreenlockException {
        private static final long serialVersionUID = 1L;

        LeaseLost() {
            super("another instance has taken the order over.");
        }
    }

    private final Context context;
    private final CertificateRepository certificates;
    private final RenewalPolicy policy;
    private final SiteRules rules;
    private final RetryTracker retries;
    private final AriCache ariCache;
    private final AcmeIssuer issuer;
    private final CompletableFuture<Boolean> open;
    private final Map<String, Flight> flights = new ConcurrentHashMap<>();

    /** @param open completes when challenges can be answered */
    OrderCoordinator(
            Context context,
            CertificateRepository certificates,
            RenewalPolicy policy,
            SiteRules rules,
            RetryTracker retries,
            AriCache ariCache,
            AcmeIssuer issuer,
            CompletableFuture<Boolean> open) {
        this.context = context;
        this.certificates = certificates;
        this.policy = policy;
        this.rules = rules;
        this.retries = retries;
        this.ariCache = ariCache;
        this.issuer = issuer;
        this.open = open;
    }

    CompletableFuture<StoredCertificate> request(Request request) {
        String subject = request.site().subject();
        Flight mine = new Flight(request, new CompletableFuture<>());
        Flight running = flights.putIfAbsent(subject, mine);
        if (running != null) {
            return request.isServedBy(running.request())
                    ? running.result()
                    : running.result().handle((done, error) -> request).thenCompose(this::request);
        }
        open.thenCompose(ready -> untilLeased(request, FIRST_LEASE_POLL)).whenComplete((certificate, error) -> {
            AttemptFailedException failure =
                    error == null ? null : retries.holdBack(request.site(), request.replaces(), error);
            flights.remove(subject);
            if (failure == null) {
                retries.release(subject);
                mine.result().complete(certificate);
            } else {
                mine.result().completeExceptionally(failure);
            }
        });
        return mine.result();
    }

    /** Waits for another instance's order without holding a thread. */
    private CompletableFuture<StoredCertificate> untilLeased(Request request, Duration poll) {
        WorkerPools workers = context.workers();
        return workers.call(request.isStranger() ? workers.visitorOrders : workers.renewals, () -> attempt(request))
                .thenCompose(result -> result.map(CompletableFuture::completedFuture)
                        .orElseGet(() -> workers.after(poll)
                                .thenCompose(waited -> untilLeased(
                                        request, Times.min(LAST_LEASE_POLL, poll.plus(poll.dividedBy(2)))))));
    }

    /** Empty while another instance holds the lease. */
    private Optional<StoredCertificate> attempt(Request request) {
        ManagedSite site = request.site();
        StoredCertificate current = read(request);
        if (current != null && satisfies(current, request)) {
            return Optional.of(current);
        }
        rules.check(site);
        requireTurn(request, retries.heldBack(site));
        Records store = certificates.storeOf(site);
        try (Lease lease = store.tryLease(certificates.keyOf(site))) {
            if (lease == null) {
                return Optional.empty();
            }
            current = read(request);
            if (current != null && satisfies(current, request)) {
                return Optional.of(current);
            }
            RetryState retryState = retries.read(site);
            boolean restarted = retries.restartedSince(retryState);
            requireTurn(request, restarted ? null : retryState.failure());
            store.checkWritable();
            return Optional.of(order(request, current, retryState, restarted, lease));
        } catch (LeaseLost e) {
            return Optional.empty();
        }
    }

    private @Nullable StoredCertificate read(Request request) {
        return request.isStranger() ? certificates.load(request.site()) : certificates.refresh(request.site());
    }

    private boolean satisfies(StoredCertificate current, Request request) {
        Instant now = context.now();
        return !current.serial().equals(request.serial())
                && policy.renewAt(request.site(), current, null, now).isAfter(now);
    }

    private void requireTurn(Request request, RetryState.@Nullable Failure last) {
        if (last != null && !request.byPerson() && last.holdsBack(context.now())) {
            throw new AttemptFailedException(request.site().subject(), last.reason(), last.retryAt());
        }
    }

    private StoredCertificate order(
            Request request,
            @Nullable StoredCertificate current,
            RetryState retryState,
            boolean restarted,
            Lease lease) {
        ManagedSite site = request.site();
        Runnable requireLease = () -> {
            // A lease that ran out can be had again, once the instance that took over has finished.
            if (!lease.isHeld() || wasReplaced(site, current)) {
                throw new LeaseLost();
            }
        };
        boolean sameNames = current != null && Set.copyOf(current.names()).equals(Set.copyOf(site.namesToOrder()));
        AcmeIssuer.Issued issued;
        try {
            issued = issuer.issue(new AcmeIssuer.Job(
                    site,
                    current,
                    current == null ? null : ariCache.keptWindow(current),
                    retryState.worked(),
                    sameNames,
                    request.byPerson() || restarted,
                    requireLease));
        } catch (AcmeIssuer.Failed failed) {
            if (context.workers().isClosed() || !failed.contacted()) {
                throw new OrderDeferredException(
                        withEarlierCause(failed, retryState), Times.max(failed.notBefore(), context.now()));
            }
            requireLease.run();
            Instant retryAt = Times.max(failed.notBefore(), retries.retryAt(retryState, !failed.refused(), current));
            AttemptFailedException failure =
                    context.reporter().setback(site.subject(), failed, retryAt, request.isStranger());
            retries.failed(site, retryState, !failed.refused(), failure);
            throw failure;
        }
        StoredCertificate saved = certificates.save(site, issued.certificate(), current);
        if (saved.serial().equals(issued.certificate().serial())) {
            context.reporter().obtained(saved, current != null);
        }
        try {
            retries.succeeded(site, issued.worked());
        } catch (StoreException e) {
            // The certificate is in service, and a store that fails has been reported by saving it.
        }
        return saved;
    }

    private boolean wasReplaced(ManagedSite site, @Nullable StoredCertificate current) {
        StoredCertificate stored = certificates.peek(site);
        return stored != null && (current == null || !stored.serial().equals(current.serial()));
    }

    /** "Held back" alone would hide what needs fixing. */
    private static String withEarlierCause(AcmeIssuer.Failed failed, RetryState retryState) {
        RetryState.Failure last = retryState.failure();
        return last == null || last.reason().contains(failed.getMessage())
                ? failed.getMessage()
                : failed.getMessage() + " The last failure was: " + last.reason();
    }
}
