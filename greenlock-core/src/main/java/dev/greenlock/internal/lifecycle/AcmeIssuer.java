package dev.greenlock.internal.lifecycle;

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
import dev.greenlock.internal.pem.Keys;
import java.security.KeyPair;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Gets one certificate out of the CAs: each in turn, and at each, one challenge type after another. */
final class AcmeIssuer {

    /**
     * @param renewal whether {@code current} has the same names, which spares the limit per domain
     * @param byPerson whether a restart or a call asked for this attempt
     * @param requireLease throws if another instance has taken over
     */
    record Job(
            ManagedSite site,
            @Nullable StoredCertificate current,
            @Nullable RenewalWindow window,
            @Nullable ChallengeType workedBefore,
            boolean renewal,
            boolean byPerson,
            Runnable requireLease) {}

    record Issued(StoredCertificate certificate, ChallengeType worked) {}

    /** Every way was tried. Collects the reasons on the way. */
    static final class Failed extends GreenlockException {
        private static final long serialVersionUID = 1L;

        private final transient List<String> reasons = new ArrayList<>();
        private Instant notBefore = Instant.MAX;
        private boolean contacted;
        private boolean refused;

        private Failed() {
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

    private final Context context;
    private final List<CertificateAuthority> authorities;
    private final UsageCounter ledger;
    private final ChallengeService challenges;
    private final Preflight preflight;

    AcmeIssuer(
            Context context,
            List<CertificateAuthority> authorities,
            UsageCounter ledger,
            ChallengeService challenges,
            Preflight preflight) {
        this.context = context;
        this.authorities = authorities;
        this.ledger = ledger;
        this.challenges = challenges;
        this.preflight = preflight;
    }

    Issued issue(Job job) {
        Failed failed = new Failed();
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
                ca.retryAfters().note(job.site().subject(), e);
                notBefore = e.retryAfter() == null ? Instant.MIN : Times.min(e.retryAfter(), inAWeek());
            }
            if (known > 0) {
                failed.reasons.set(known, "at " + ca.directory().getHost() + ": " + failed.reasons.get(known));
            }
            failed.notBefore = Times.min(failed.notBefore, notBefore);
            if (context.workers().isClosed()) {
                break;
            }
        }
        throw failed;
    }

    private Instant inAWeek() {
        return context.now().plus(Duration.ofDays(7));
    }

    private Issued issueAt(CertificateAuthority ca, Job job, Failed failed) {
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
                if (!anotherMayWork
                        || i == types.size() - 1
                        || context.workers().isClosed()) {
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
            CertificateAuthority ca, CaDirectory directory, Job job, ChallengeType type, Failed failed) {
        String email = job.site().config().email().orElse(null);
        boolean exempt = isExempt(replaces(ca, directory, job.current()), job.window());
        for (boolean first = true; ; first = false) {
            OrderBudget spending = new OrderBudget(ledger, ca.budgets(), job, exempt);
            if (failed.contacted) {
                // The last try may have failed because this instance was frozen.
                job.requireLease().run();
            }
            spending.checkRoom();
            AcmeAccount account = null;
            try {
                account = ca.accounts().require(email);
                return order(ca, directory, account, job, type, spending);
            } catch (AcmeException e) {
                spending.failed(e);
                failed.refused |= spending.reachedFinalization();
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
            OrderBudget spending) {
        ManagedSite site = job.site();
        String email = site.config().email().orElse(null);
        String profile = site.config().profile().orElse(null);
        X509Certificate replaces = replaces(ca, directory, job.current());
        spending.beforeOrder();
        // Made while the CA validates; an RSA key takes seconds.
        CompletableFuture<KeyPair> keys =
                context.workers().call(context.workers().keys, () -> Keys.generate(site.keyType()));
        boolean fallbackLacksProfile = !ca.equals(authorities.get(0))
                && profile != null
                && !directory.profiles().contains(profile);
        OrderRequest request = new OrderRequest(
                site.namesToOrder(),
                keys::join,
                fallbackLacksProfile ? null : profile,
                replaces,
                challenges.solver(type, site.config().dnsProvider().orElse(null)),
                spending);
        CertifiedKey pair = timed(ca, account, request);
        spending.issued(pair.info());
        return StoredCertificate.of(
                        site,
                        pair,
                        new StoredCertificate.Provenance(
                                ca.directory(),
                                context.now(),
                                context.instance().id(),
                                email,
                                profile))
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
            context.reporter().orderEnded(outcome, Duration.ofNanos(System.nanoTime() - started));
        }
    }

    private static @Nullable X509Certificate replaces(
            CertificateAuthority ca, CaDirectory directory, @Nullable StoredCertificate current) {
        return current != null
                        && directory.hasRenewalInfo()
                        && current.provenance().ca().equals(ca.directory())
                ? current.pair().chain().get(0)
                : null;
    }

    private boolean isExempt(@Nullable X509Certificate replaces, @Nullable RenewalWindow window) {
        Instant now = context.now();
        return replaces != null && window != null && !now.isBefore(window.start()) && now.isBefore(window.end());
    }
}
