package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.Site;
import dev.greenlock.internal.acme.AcmeAccount;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.CaDirectory;
import dev.greenlock.internal.acme.OrderListener;
import dev.greenlock.internal.acme.OrderRequest;
import dev.greenlock.internal.acme.PendingOrder;
import dev.greenlock.internal.acme.RenewalWindow;
import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.ca.OrderBudget;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.internal.store.record.StoreException;
import java.security.KeyPair;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Places one order at one CA inside its budgets, or collects one that was placed before. */
public final class OrderPlacer {

    private static final Duration SHORTEST_POLL = Duration.ofSeconds(1);
    private static final Duration LONGEST_POLL = Duration.ofMinutes(10);
    private static final Duration LONGEST_RETRY_AFTER = Duration.ofDays(1);

    /** @param order to be deleted once the certificate is saved */
    record Issued(StoredCertificate certificate, StoredOrder order) {}

    private final OrderRepository orders;
    private final ChallengeService challenges;
    private final AriCache ariCache;
    private final Duration maxRetryAfter;
    private final Instance instance;
    private final WorkerPools workers;
    private final EventReporter reporter;
    private final Clock clock;

    /** @param maxRetryAfter how long a request may wait out a {@code Retry-After} */
    public OrderPlacer(
            OrderRepository orders,
            ChallengeService challenges,
            AriCache ariCache,
            Duration maxRetryAfter,
            Instance instance,
            WorkerPools workers,
            EventReporter reporter,
            Clock clock) {
        this.orders = orders;
        this.challenges = challenges;
        this.ariCache = ariCache;
        this.maxRetryAfter = maxRetryAfter;
        this.instance = instance;
        this.workers = workers;
        this.reporter = reporter;
        this.clock = clock;
    }

    /** The budget of a new order. Throws {@link OrderDeferredException} if it could not be finished. */
    OrderBudget budget(CertificateAuthority ca, CaDirectory directory, OrderJob job) {
        StoredCertificate replaces = replaces(ca, directory, job);
        RenewalWindow window =
                replaces == null ? null : ariCache.cached(replaces).window();
        Instant now = clock.instant();
        boolean advised = window != null && !now.isBefore(window.start()) && now.isBefore(window.end());
        OrderBudget budget = ca.rateLimiter().forOrder(job.site(), job.current(), job.trigger(), advised);
        budget.checkAvailable();
        return budget;
    }

    Issued place(
            CertificateAuthority ca,
            CaDirectory directory,
            AcmeAccount account,
            OrderJob job,
            ChallengeType type,
            @Nullable String profile,
            OrderBudget budget) {
        ManagedSite site = job.site();
        StoredCertificate current = job.current();
        StoredCertificate replaces = replaces(ca, directory, job);
        budget.beforeOrder();
        // Made while the CA validates; an RSA key takes seconds.
        CompletableFuture<KeyPair> keys = workers.call(workers.keys, () -> Keys.generate(site.keyType()));
        Progress progress = new Progress(
                job,
                budget,
                null,
                pending -> new StoredOrder(
                        site,
                        ca.directory(),
                        account.url(),
                        pending,
                        current == null ? null : current.serial(),
                        type,
                        clock.instant(),
                        clock.instant()));
        OrderRequest request = new OrderRequest(
                site.namesToOrder(),
                keys::join,
                profile,
                replaces == null ? null : replaces.pair().chain().get(0),
                challenges.solver(type, site.config().dnsProvider().orElse(null), job.delegated()),
                progress,
                maxRetryAfter,
                current == null ? null : current.info().notAfter());
        return run(progress, Duration.ZERO, () -> ca.client().order(account, request));
    }

    Issued collect(CertificateAuthority ca, AcmeAccount account, OrderJob job, StoredOrder order) {
        Instant now = clock.instant();
        // A time further off was written before the clock went back.
        if (order.pollAt().isAfter(now)
                && !Times.isAhead(order.finalizedAt(), now)
                && !order.pollAt().isAfter(now.plus(LONGEST_RETRY_AFTER))) {
            throw new OrderProcessingException(order);
        }
        OrderBudget budget = ca.rateLimiter().forOrder(job.site(), job.current(), job.trigger(), false);
        budget.resume();
        Progress progress = new Progress(job, budget, order, pending -> order);
        return run(
                progress,
                Times.max(Duration.ZERO, Duration.between(order.finalizedAt(), now)),
                () -> ca.client().collect(account, order.order(), progress));
    }

    private Issued run(Progress progress, Duration age, Supplier<CertifiedKey> requests) {
        long started = System.nanoTime();
        String outcome = "aborted";
        try {
            CertifiedKey pair = requests.get();
            outcome = "issued";
            progress.budget.issued(pair.info());
            StoredOrder order = Objects.requireNonNull(progress.stored);
            return new Issued(certificate(progress.job.site(), order, pair), order);
        } catch (AcmeException e) {
            outcome = switch (e.kind()) {
                case VALIDATION, CHALLENGE_UNAVAILABLE -> "invalid";
                case RATE_LIMITED -> "rate-limited";
                case UNAVAILABLE -> "unavailable";
                case ACCOUNT_GONE, REJECTED -> "rejected";
                case PROCESSING -> null;
            };
            progress.budget.failed(e);
            throw e.kind() == AcmeException.Kind.PROCESSING
                    ? pollLater(Objects.requireNonNull(progress.stored), age, e.retryAfter())
                    : e;
        } finally {
            if (outcome != null) {
                reporter.orderEnded(outcome, age.plusNanos(System.nanoTime() - started));
            }
        }
    }

    private OrderProcessingException pollLater(StoredOrder order, Duration age, @Nullable Instant retryAfter) {
        Instant now = clock.instant();
        Instant own = now.plus(Times.min(LONGEST_POLL, Times.max(SHORTEST_POLL, age.dividedBy(8))));
        StoredOrder later = order.polledAgainAt(
                retryAfter == null ? own : Times.max(own, Times.min(retryAfter, now.plus(LONGEST_RETRY_AFTER))));
        orders.save(later);
        return new OrderProcessingException(later);
    }

    private StoredCertificate certificate(ManagedSite site, StoredOrder order, CertifiedKey pair) {
        // When it was signed, by our clock. A certificate that is collected late is no younger for that.
        Instant signed = Times.min(
                clock.instant(), Times.max(order.finalizedAt(), pair.info().notBefore()));
        Site ordered = order.site().config();
        return StoredCertificate.of(
                        site.without(order.site().omitted()),
                        pair,
                        new StoredCertificate.Provenance(
                                order.ca(),
                                signed,
                                instance.id(),
                                ordered.email().orElse(null),
                                ordered.profile().orElse(null)))
                .orderedFor(order.order().names());
    }

    private static @Nullable StoredCertificate replaces(CertificateAuthority ca, CaDirectory directory, OrderJob job) {
        StoredCertificate current = job.current();
        return current != null && directory.hasRenewalInfo() && ca.issued(current) ? current : null;
    }

    /** Writes down each step of an order before the CA takes it. */
    private final class Progress implements OrderListener {

        private final OrderJob job;
        private final OrderBudget budget;
        private final Function<PendingOrder, StoredOrder> describe;
        private @Nullable StoredOrder stored;

        Progress(
                OrderJob job,
                OrderBudget budget,
                @Nullable StoredOrder stored,
                Function<PendingOrder, StoredOrder> describe) {
            this.job = job;
            this.budget = budget;
            this.stored = stored;
            this.describe = describe;
        }

        @Override
        public void beforeOrderWithoutReplaces() {
            budget.beforeOrderWithoutReplaces();
        }

        @Override
        public void beforeValidation(List<String> names) {
            budget.beforeValidation(names);
        }

        @Override
        public void beforeFinalize(PendingOrder order) {
            try {
                store(order);
            } finally {
                // Last, or the writes that finalizing waits for would queue behind one refund for each name.
                budget.validated();
            }
        }

        private void store(PendingOrder order) {
            job.requireLease().run();
            budget.beforeFinalize();
            StoredOrder described = describe.apply(order);
            try {
                orders.save(described);
            } catch (StoreException e) {
                budget.notIssued();
                throw e;
            }
            stored = described;
        }

        @Override
        public void notIssued() {
            if (stored != null) {
                orders.delete(stored);
                budget.notIssued();
            }
        }
    }
}
