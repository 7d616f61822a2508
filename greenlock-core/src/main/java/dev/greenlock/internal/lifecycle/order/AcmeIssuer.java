package dev.greenlock.internal.lifecycle.order;

import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.acme.AcmeAccount;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.acme.CaDirectory;
import dev.greenlock.internal.acme.OrderRequest;
import dev.greenlock.internal.acme.RenewalWindow;
import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.ca.OrderBudget;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.pem.Keys;
import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Gets one certificate out of the CAs: each in turn, and at each, one challenge type after another. */
public final class AcmeIssuer {

    /** @param requireLease throws if another instance has taken over */
    record Job(
            ManagedSite site,
            @Nullable StoredCertificate current,
            @Nullable ChallengeType workedBefore,
            Trigger trigger,
            Runnable requireLease) {}

    record Issued(StoredCertificate certificate, ChallengeType worked) {}

    /** Every way was tried. Collects the reasons on the way. */
    static final class FailedException extends GreenlockException {
        private static final long serialVersionUID = 1L;

        private final transient List<String> reasons = new ArrayList<>();
        private Instant notBefore = Instant.MAX;
        private boolean contacted;
        private boolean refused;

        private FailedException() {
            super("");
        }

        @Override
        public String getMessage() {
            return reasons.stream().distinct().collect(Collectors.joining(" Then "));
        }

        /** The first moment at which some CA would let us try again. */
        Instant notBefore() {
            return notBefore;
        }

        /** False if every order was held back by us. */
        boolean contacted() {
            return contacted;
        }

        /** Whether trying again soon would use up a limit. */
        boolean refused() {
            return refused;
        }
    }

    private final List<CertificateAuthority> authorities;
    private final ChallengeService challenges;
    private final Preflight preflight;
    private final AriCache ariCache;
    private final Instance instance;
    private final WorkerPools workers;
    private final EventReporter reporter;
    private final Clock clock;

    public AcmeIssuer(
            List<CertificateAuthority> authorities,
            ChallengeService challenges,
            Preflight preflight,
            AriCache ariCache,
            Instance instance,
            WorkerPools workers,
            EventReporter reporter,
            Clock clock) {
        this.authorities = authorities;
        this.challenges = challenges;
        this.preflight = preflight;
        this.ariCache = ariCache;
        this.instance = instance;
        this.workers = workers;
        this.reporter = reporter;
        this.clock = clock;
    }

    Issued issue(Job job) {
        FailedException failed = new FailedException();
        for (CertificateAuthority ca : authorities) {
            int known = failed.reasons.size();
            Instant notBefore;
            try {
                return issueAt(ca, job, failed);
            } catch (OrderDeferredException e) {
                failed.reasons.add(e.getMessage());
                notBefore = e.until();
            } catch (AcmeException e) {
                failed.reasons.add(e.getMessage());
                failed.contacted = true;
                failed.refused |= e.kind() != Kind.UNAVAILABLE;
                ca.retryAfters().record(job.site().subject(), e);
                notBefore = e.retryAfter() == null ? Instant.MIN : Times.min(e.retryAfter(), inAWeek());
            }
            if (known > 0) {
                failed.reasons.set(known, "at " + ca.directory().getHost() + ": " + failed.reasons.get(known));
            }
            failed.notBefore = Times.min(failed.notBefore, notBefore);
            if (workers.isClosed()) {
                break;
            }
        }
        throw failed;
    }

    private Instant inAWeek() {
        return clock.instant().plus(Duration.ofDays(7));
    }

    private Issued issueAt(CertificateAuthority ca, Job job, FailedException failed) {
        ManagedSite site = job.site();
        preflight.requireAgreement(ca, site);
        ca.retryAfters().check(site.subject());
        CaDirectory directory = ca.client().directory();
        preflight.check(ca, directory, site, job.current());
        List<ChallengeType> types = new ArrayList<>(site.config().challenges());
        if (job.workedBefore() != null && types.remove(job.workedBefore())) {
            types.add(0, job.workedBefore());
        }
        for (int i = 0; ; i++) {
            try {
                return new Issued(withAccount(ca, directory, job, types.get(i), failed), types.get(i));
            } catch (AcmeException e) {
                boolean anotherMayWork = e.kind() == Kind.VALIDATION || e.kind() == Kind.CHALLENGE_UNAVAILABLE;
                if (!anotherMayWork || i == types.size() - 1 || workers.isClosed()) {
                    throw e;
                }
                failed.reasons.add(e.getMessage());
                failed.contacted = true;
                failed.refused = true;
            }
        }
    }

    /** An account that the CA has forgotten or deactivated is replaced, once. */
    private StoredCertificate withAccount(
            CertificateAuthority ca, CaDirectory directory, Job job, ChallengeType type, FailedException failed) {
        String email = job.site().config().email().orElse(null);
        boolean exempt = replaces(ca, directory, job.current()) != null && isInAdvisedWindow(job.current());
        for (boolean first = true; ; first = false) {
            OrderBudget budget = ca.rateLimiter().forOrder(job.site(), job.current(), job.trigger(), exempt);
            if (failed.contacted) {
                // The last try may have failed because this instance was frozen.
                job.requireLease().run();
            }
            budget.checkAvailable();
            AcmeAccount account = null;
            try {
                account = ca.accounts().require(email);
                return order(ca, directory, account, job, type, budget);
            } catch (AcmeException e) {
                budget.failed(e);
                failed.refused |= budget.reachedFinalization();
                if (e.kind() != Kind.ACCOUNT_GONE || !first) {
                    throw e;
                }
                ca.accounts().discard(email, account);
            }
        }
    }

    private StoredCertificate order(
            CertificateAuthority ca,
            CaDirectory directory,
            AcmeAccount account,
            Job job,
            ChallengeType type,
            OrderBudget budget) {
        ManagedSite site = job.site();
        String email = site.config().email().orElse(null);
        String profile = site.config().profile().orElse(null);
        X509Certificate replaces = replaces(ca, directory, job.current());
        budget.beforeOrder();
        // Made while the CA validates; an RSA key takes seconds.
        CompletableFuture<KeyPair> keys = workers.call(workers.keys, () -> Keys.generate(site.keyType()));
        boolean fallbackLacksProfile = !ca.equals(authorities.get(0))
                && profile != null
                && !directory.profiles().contains(profile);
        OrderRequest request = new OrderRequest(
                site.namesToOrder(),
                keys::join,
                fallbackLacksProfile ? null : profile,
                replaces,
                challenges.solver(type, site.config().dnsProvider().orElse(null)),
                new OrderProgress(budget, job.requireLease()));
        CertifiedKey pair = timed(ca, account, request);
        budget.issued(pair.info());
        return StoredCertificate.of(
                        site,
                        pair,
                        new StoredCertificate.Provenance(
                                ca.directory(), clock.instant(), instance.id(), email, profile))
                .orderedFor(site.namesToOrder());
    }

    private CertifiedKey timed(CertificateAuthority ca, AcmeAccount account, OrderRequest request) {
        long started = System.nanoTime();
        String outcome = "aborted";
        try {
            CertifiedKey pair = ca.client().order(account, request);
            outcome = "issued";
            return pair;
        } catch (AcmeException e) {
            outcome = switch (e.kind()) {
                case VALIDATION, CHALLENGE_UNAVAILABLE -> "invalid";
                case RATE_LIMITED -> "rate-limited";
                case UNAVAILABLE, PROCESSING -> "unavailable";
                case ACCOUNT_GONE, REJECTED -> "rejected";
            };
            throw e;
        } finally {
            reporter.orderEnded(outcome, Duration.ofNanos(System.nanoTime() - started));
        }
    }

    private static @Nullable X509Certificate replaces(
            CertificateAuthority ca, CaDirectory directory, @Nullable StoredCertificate current) {
        return current != null && directory.hasRenewalInfo() && ca.issued(current)
                ? current.pair().chain().get(0)
                : null;
    }

    private boolean isInAdvisedWindow(@Nullable StoredCertificate current) {
        RenewalWindow window = current == null ? null : ariCache.cached(current).window();
        Instant now = clock.instant();
        return window != null && !now.isBefore(window.start()) && now.isBefore(window.end());
    }
}
