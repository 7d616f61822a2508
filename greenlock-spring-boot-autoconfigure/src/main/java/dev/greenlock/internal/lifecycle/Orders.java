package dev.greenlock.internal.lifecycle;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.store.Lease;
import dev.greenlock.internal.store.Records;
import dev.greenlock.internal.store.StoreException;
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
 * certificate, one of them orders it. A future fails with a {@link Setback}.
 */
final class Orders {

    private static final Duration FIRST_LEASE_POLL = Duration.ofMillis(50);
    private static final Duration LAST_LEASE_POLL = Duration.ofSeconds(1);

    /**
     * @param replaces the certificate that the caller found wanting, or null if it found none
     * @param byPerson skips the back-off
     */
    record Request(Target target, @Nullable StoredCertificate replaces, boolean byPerson) {

        @Nullable
        String serial() {
            return replaces == null ? null : replaces.serial();
        }

        boolean isStranger() {
            return target.isOnDemand() && replaces == null;
        }

        boolean isServedBy(Request other) {
            return target.site().equals(other.target.site())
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
    private final Certificates certificates;
    private final RenewalPolicy policy;
    private final SiteRules rules;
    private final Backoffs backoffs;
    private final Advice advice;
    private final Issuer issuer;
    private final CompletableFuture<Boolean> open;
    private final Map<String, Flight> flights = new ConcurrentHashMap<>();

    /** @param open completes when challenges can be answered */
    Orders(
            Context context,
            Certificates certificates,
            RenewalPolicy policy,
            SiteRules rules,
            Backoffs backoffs,
            Advice advice,
            Issuer issuer,
            CompletableFuture<Boolean> open) {
        this.context = context;
        this.certificates = certificates;
        this.policy = policy;
        this.rules = rules;
        this.backoffs = backoffs;
        this.advice = advice;
        this.issuer = issuer;
        this.open = open;
    }

    CompletableFuture<StoredCertificate> request(Request request) {
        String subject = request.target().subject();
        Flight mine = new Flight(request, new CompletableFuture<>());
        Flight running = flights.putIfAbsent(subject, mine);
        if (running != null) {
            return request.isServedBy(running.request())
                    ? running.result()
                    : running.result().handle((done, error) -> request).thenCompose(this::request);
        }
        open.thenCompose(ready -> untilLeased(request, FIRST_LEASE_POLL)).whenComplete((certificate, error) -> {
            Setback setback = error == null ? null : backoffs.holdBack(request.target(), request.replaces(), error);
            flights.remove(subject);
            if (setback == null) {
                backoffs.release(subject);
                mine.result().complete(certificate);
            } else {
                mine.result().completeExceptionally(setback);
            }
        });
        return mine.result();
    }

    /** Waits for another instance's order without holding a thread. */
    private CompletableFuture<StoredCertificate> untilLeased(Request request, Duration poll) {
        Workers workers = context.workers();
        return workers.call(request.isStranger() ? workers.visitorOrders : workers.renewals, () -> attempt(request))
                .thenCompose(result -> result.map(CompletableFuture::completedFuture)
                        .orElseGet(() -> workers.after(poll)
                                .thenCompose(waited -> untilLeased(
                                        request, Times.min(LAST_LEASE_POLL, poll.plus(poll.dividedBy(2)))))));
    }

    /** Empty while another instance holds the lease. */
    private Optional<StoredCertificate> attempt(Request request) {
        Target target = request.target();
        StoredCertificate current = read(request);
        if (current != null && satisfies(current, request)) {
            return Optional.of(current);
        }
        rules.check(target);
        requireTurn(request, backoffs.heldBack(target));
        Records store = certificates.storeOf(target);
        try (Lease lease = store.tryLease(certificates.keyOf(target))) {
            if (lease == null) {
                return Optional.empty();
            }
            current = read(request);
            if (current != null && satisfies(current, request)) {
                return Optional.of(current);
            }
            Attempts attempts = backoffs.read(target);
            boolean restarted = backoffs.restartedSince(attempts);
            requireTurn(request, restarted ? null : attempts.failure());
            store.checkWritable();
            return Optional.of(order(request, current, attempts, restarted, lease));
        } catch (LeaseLost e) {
            return Optional.empty();
        }
    }

    private @Nullable StoredCertificate read(Request request) {
        return request.isStranger() ? certificates.load(request.target()) : certificates.refresh(request.target());
    }

    private boolean satisfies(StoredCertificate current, Request request) {
        Instant now = context.now();
        return !current.serial().equals(request.serial())
                && policy.renewAt(request.target(), current, null, now).isAfter(now);
    }

    private void requireTurn(Request request, Attempts.@Nullable Failure last) {
        if (last != null && !request.byPerson() && last.holdsBack(context.now())) {
            throw new Setback(request.target().subject(), last.reason(), last.retryAt());
        }
    }

    private StoredCertificate order(
            Request request, @Nullable StoredCertificate current, Attempts attempts, boolean restarted, Lease lease) {
        Target target = request.target();
        Runnable requireLease = () -> {
            // A lease that ran out can be had again, once the instance that took over has finished.
            if (!lease.isHeld() || wasReplaced(target, current)) {
                throw new LeaseLost();
            }
        };
        boolean sameNames = current != null && Set.copyOf(current.names()).equals(Set.copyOf(target.namesToOrder()));
        Issuer.Issued issued;
        try {
            issued = issuer.issue(new Issuer.Job(
                    target,
                    current,
                    current == null ? null : advice.keptWindow(current),
                    attempts.worked(),
                    sameNames,
                    request.byPerson() || restarted,
                    requireLease));
        } catch (Issuer.Failed failed) {
            if (context.workers().isClosed() || !failed.contacted()) {
                throw new NotNow(withEarlierCause(failed, attempts), Times.max(failed.notBefore(), context.now()));
            }
            requireLease.run();
            Instant retryAt = Times.max(failed.notBefore(), backoffs.retryAt(attempts, !failed.refused(), current));
            Setback setback = context.reports().setback(target.subject(), failed, retryAt, request.isStranger());
            backoffs.failed(target, attempts, !failed.refused(), setback);
            throw setback;
        }
        StoredCertificate saved = certificates.save(target, issued.certificate(), current);
        if (saved.serial().equals(issued.certificate().serial())) {
            context.reports().obtained(saved, current != null);
        }
        try {
            backoffs.succeeded(target, issued.worked());
        } catch (StoreException e) {
            // The certificate is in service, and a store that fails has been reported by saving it.
        }
        return saved;
    }

    private boolean wasReplaced(Target target, @Nullable StoredCertificate current) {
        StoredCertificate stored = certificates.peek(target);
        return stored != null && (current == null || !stored.serial().equals(current.serial()));
    }

    /** "Held back" alone would hide what needs fixing. */
    private static String withEarlierCause(Issuer.Failed failed, Attempts attempts) {
        Attempts.Failure last = attempts.failure();
        return last == null || last.reason().contains(failed.getMessage())
                ? failed.getMessage()
                : failed.getMessage() + " The last failure was: " + last.reason();
    }
}
