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
import dev.greenlock.internal.challenge.Challenges;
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
final class Issuer {

    /**
     * @param renewal whether {@code current} has the same names, which spares the limit per domain
     * @param byPerson whether a restart or a call asked for this attempt
     * @param requireLease throws if another instance has taken over
     */
    record Job(
            Target target,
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
    private final List<Authority> authorities;
    private final Ledger ledger;
    private final Challenges challenges;
    private final Preflight preflight;

    Issuer(Context context, List<Authority> authorities, Ledger ledger, Challenges challenges, Preflight preflight) {
        this.context = context;
        this.authorities = authorities;
        this.ledger = ledger;
        this.challenges = challenges;
        this.preflight = preflight;
    }

    Issued issue(Job job) {
        Failed failed = new Failed();
        for (Authority authority : authorities) {
            int known = failed.reasons.size();
            Instant notBefore;
            try {
                return issueAt(authority, job, failed);
            } catch (NotNow e) {
                failed.reasons.add(e.getMessage());
                notBefore = e.until();
            } catch (AcmeException e) {
                failed.reasons.add(e.getMessage());
                failed.contacted = true;
                failed.refused |= e.kind() != Kind.UNAVAILABLE;
                authority.holds().note(job.target().subject(), e);
                notBefore = e.retryAfter() == null ? Instant.MIN : Times.min(e.retryAfter(), inAWeek());
            }
            if (known > 0) {
                failed.reasons.set(known, "at " + authority.directory().getHost() + ": " + failed.reasons.get(known));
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

    private Issued issueAt(Authority authority, Job job, Failed failed) {
        Target target = job.target();
        preflight.requireAgreement(authority, target);
        authority.holds().check(target.subject());
        CaDirectory directory = authority.client().directory();
        preflight.check(authority, directory, target, job.current());
        List<ChallengeType> types = new ArrayList<>(target.site().challenges());
        if (job.workedBefore() != null && types.remove(job.workedBefore())) {
            types.add(0, job.workedBefore());
        }
        for (int i = 0; ; i++) {
            try {
                return new Issued(withAccount(authority, directory, job, types.get(i), failed), types.get(i));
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
            Authority authority, CaDirectory directory, Job job, ChallengeType type, Failed failed) {
        String email = job.target().site().email().orElse(null);
        boolean exempt = isExempt(replaces(authority, directory, job.current()), job.window());
        for (boolean first = true; ; first = false) {
            Spending spending = new Spending(ledger, authority.budgets(), job, exempt);
            if (failed.contacted) {
                // The last try may have failed because this instance was frozen.
                job.requireLease().run();
            }
            spending.checkRoom();
            AcmeAccount account = null;
            try {
                account = authority.accounts().require(email);
                return order(authority, directory, account, job, type, spending);
            } catch (AcmeException e) {
                spending.failed(e);
                failed.refused |= spending.reachedFinalization();
                if (e.kind() != Kind.ACCOUNT_GONE || !first) {
                    throw e;
                }
                authority.accounts().discard(email, account);
            }
        }
    }

    private StoredCertificate order(
            Authority authority,
            CaDirectory directory,
            AcmeAccount account,
            Job job,
            ChallengeType type,
            Spending spending) {
        Target target = job.target();
        String email = target.site().email().orElse(null);
        String profile = target.site().profile().orElse(null);
        X509Certificate replaces = replaces(authority, directory, job.current());
        spending.beforeOrder();
        // Made while the CA validates; an RSA key takes seconds.
        CompletableFuture<KeyPair> keys =
                context.workers().call(context.workers().keys, () -> Keys.generate(target.keyType()));
        boolean fallbackLacksProfile = !authority.equals(authorities.get(0))
                && profile != null
                && !directory.profiles().contains(profile);
        OrderRequest request = new OrderRequest(
                target.namesToOrder(),
                keys::join,
                fallbackLacksProfile ? null : profile,
                replaces,
                challenges.solver(type, target.site().dnsProvider().orElse(null)),
                spending);
        CertifiedKey pair = timed(authority, account, request);
        spending.issued(pair.info());
        return StoredCertificate.of(
                        target,
                        pair,
                        new StoredCertificate.Provenance(
                                authority.directory(),
                                context.now(),
                                context.run().id(),
                                email,
                                profile))
                .orderedFor(target.namesToOrder());
    }

    private CertifiedKey timed(Authority authority, AcmeAccount account, OrderRequest request) {
        long started = System.nanoTime();
        String outcome = "aborted";
        try {
            CertifiedKey pair = authority.client().order(account, request);
            outcome = "issued";
            return pair;
        } catch (AcmeException e) {
            outcome = switch (e.kind()) {
                case VALIDATION, CHALLENGE_UNAVAILABLE -> "invalid";
                case RATE_LIMITED -> "rate-limited";
                case UNAVAILABLE -> "unavailable";
                case ACCOUNT_GONE, REJECTED -> "rejected";
            };
            throw e;
        } finally {
            context.reports().orderEnded(outcome, Duration.ofNanos(System.nanoTime() - started));
        }
    }

    private static @Nullable X509Certificate replaces(
            Authority authority, CaDirectory directory, @Nullable StoredCertificate current) {
        return current != null
                        && directory.hasRenewalInfo()
                        && current.provenance().ca().equals(authority.directory())
                ? current.pair().chain().get(0)
                : null;
    }

    private boolean isExempt(@Nullable X509Certificate replaces, @Nullable RenewalWindow window) {
        Instant now = context.now();
        return replaces != null && window != null && !now.isBefore(window.start()) && now.isBefore(window.end());
    }
}
