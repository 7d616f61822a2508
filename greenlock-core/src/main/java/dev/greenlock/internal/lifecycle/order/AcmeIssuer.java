package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.AcmeAccount;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.acme.CaDirectory;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.ca.OrderBudget;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gets one certificate out of the CAs: each in turn, and at each, a stored order or one challenge type after another. */
public final class AcmeIssuer {

    /** A CA that signs for longer than this gives way to the others, if the site is about to have no certificate. */
    private static final Duration SLOW_SIGNING = Duration.ofHours(1);

    private final List<CertificateAuthority> authorities;
    private final OrderRepository orders;
    private final OrderPlacer placer;
    private final Preflight preflight;
    private final boolean keepWarm;
    private final WorkerPools workers;
    private final Clock clock;

    /** @param keepWarm whether to stay connected to the CA once a visitor has needed it */
    public AcmeIssuer(
            List<CertificateAuthority> authorities,
            OrderRepository orders,
            OrderPlacer placer,
            Preflight preflight,
            boolean keepWarm,
            WorkerPools workers,
            Clock clock) {
        this.authorities = authorities;
        this.orders = orders;
        this.placer = placer;
        this.preflight = preflight;
        this.keepWarm = keepWarm;
        this.workers = workers;
        this.clock = clock;
    }

    /** Throws {@link IssuanceFailedException}, or {@link OrderProcessingException} if the certificate is on its way. */
    OrderPlacer.Issued issue(OrderJob job) {
        List<StoredOrder> open = orders.pruneAndFindOpen(job.site(), job.current());
        IssuanceFailedException failed = new IssuanceFailedException(job.site().namesToOrder());
        // A CA that may have issued already comes first.
        for (CertificateAuthority ca : authorities.stream()
                .sorted(Comparator.comparing(each -> orderAt(each, open) == null))
                .toList()) {
            failed.moveTo(ca);
            try {
                return issueAt(ca, job, orderAt(ca, open), failed);
            } catch (OrderProcessingException e) {
                if (canWaitFor(e, job.current())) {
                    throw e;
                }
                failed.add(e);
                failed.mayRetryAt(e.pollAt());
            } catch (OrderDeferredException e) {
                failed.add(e);
                failed.mayRetryAt(e.until());
            } catch (AcmeException e) {
                failed.add(e);
                failed.mayRetryAt(ca.retryAfters().record(job.site().subject(), e));
            }
            if (workers.isClosed()) {
                break;
            }
        }
        throw failed;
    }

    private boolean canWaitFor(OrderProcessingException processing, @Nullable StoredCertificate current) {
        Instant now = clock.instant();
        return now.isBefore(processing.since().plus(SLOW_SIGNING))
                || (current != null
                        && processing
                                .pollAt()
                                .isBefore(Lifetime.of(current, now).at(5 / 6.0)));
    }

    private static @Nullable StoredOrder orderAt(CertificateAuthority ca, List<StoredOrder> open) {
        return open.stream()
                .filter(order -> order.ca().equals(ca.directory()))
                .findFirst()
                .orElse(null);
    }

    private OrderPlacer.Issued issueAt(
            CertificateAuthority ca, OrderJob job, @Nullable StoredOrder open, IssuanceFailedException failed) {
        ManagedSite site = job.site();
        preflight.requireAgreement(ca, site);
        ca.retryAfters().check(site.subject());
        OrderPlacer.Issued collected = open == null ? null : collect(ca, job, open);
        if (collected != null) {
            return collected;
        }
        CaDirectory directory = ca.client().directory();
        failed.knownAs(directory);
        preflight.check(ca, directory, site, job.current(), job.delegated());

        List<ChallengeType> types = new ArrayList<>(site.config().challenges());
        if (job.workedBefore() != null && types.remove(job.workedBefore())) {
            types.add(0, job.workedBefore());
        }
        if (!job.delegated().isEmpty()) {
            // First with the delegations, then as if there were none.
            types.add(0, types.get(0));
        }
        for (int i = 0; ; i++) {
            if (failed.contacted()) {
                // The last try may have failed because this instance was frozen.
                job.requireLease().run();
            }
            try {
                return place(ca, directory, i == 0 ? job : job.undelegated(), types.get(i), true);
            } catch (AcmeException e) {
                boolean anotherMayWork = e.kind() == Kind.VALIDATION || e.kind() == Kind.CHALLENGE_UNAVAILABLE;
                if (!anotherMayWork || i == types.size() - 1 || workers.isClosed()) {
                    throw e;
                }
                failed.add(e);
            }
        }
    }

    /** Null, with the order deleted, if it has expired or its account is gone. */
    private OrderPlacer.@Nullable Issued collect(CertificateAuthority ca, OrderJob job, StoredOrder open) {
        String email = open.site().config().email().orElse(null);
        AcmeAccount stored = ca.accounts().find(email);
        try {
            if (stored != null && stored.url().equals(open.account())) {
                return placer.collect(ca, ca.accounts().require(email), job, open);
            }
        } catch (AcmeException | OrderProcessingException e) {
            boolean accountGone = e instanceof AcmeException answer && answer.kind() == Kind.ACCOUNT_GONE;
            if (!accountGone && clock.instant().isBefore(open.order().expires())) {
                throw e;
            }
        }
        orders.delete(open);
        return null;
    }

    /** Tries once more if the CA no longer accepts the account, or if its key was rolled over meanwhile. */
    private OrderPlacer.Issued place(
            CertificateAuthority ca, CaDirectory directory, OrderJob job, ChallengeType type, boolean first) {
        String profile = job.site()
                .config()
                .profile()
                .filter(name ->
                        ca.equals(authorities.get(0)) || directory.profiles().contains(name))
                .orElse(null);
        OrderBudget budget = placer.budget(ca, directory, job);
        AcmeAccount account = null;
        try {
            account = ca.accounts().require(job.email());
            OrderPlacer.Issued issued = placer.place(ca, directory, account, job, type, profile, budget);
            if (keepWarm && job.site().isOnDemand() && ca.equals(authorities.get(0))) {
                ca.client().warmUp();
            }
            return issued;
        } catch (AcmeException e) {
            if (first && e.kind() == Kind.ACCOUNT_GONE) {
                ca.accounts().retire(job.email(), account);
            } else if (!first
                    || e.kind() != Kind.REJECTED
                    || account == null
                    || !ca.accounts().hasChanged(job.email(), account)) {
                throw e;
            }
        } finally {
            budget.releaseReserved();
        }
        StoredOrder open = orderAt(ca, orders.pruneAndFindOpen(job.site(), job.current()));
        OrderPlacer.Issued collected = open == null ? null : collect(ca, job, open);
        return collected != null ? collected : place(ca, directory, job, type, false);
    }
}
