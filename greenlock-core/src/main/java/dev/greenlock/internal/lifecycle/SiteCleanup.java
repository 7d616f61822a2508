package dev.greenlock.internal.lifecycle;

import java.util.List;

/** Clears away the records of sites that are gone. */
final class SiteCleanup {

    private final Context context;
    private final RetryTracker retries;
    private final UsageCounter ledger;
    private final List<CertificateAuthority> authorities;

    SiteCleanup(Context context, RetryTracker retries, UsageCounter ledger, List<CertificateAuthority> authorities) {
        this.context = context;
        this.retries = retries;
        this.ledger = ledger;
        this.authorities = authorities;
    }

    /** For a certificate that has lapsed. Counts that are still inside their window stay. */
    void clearCounts(StoredCertificate certificate) {
        List<String> names = ManagedSite.withoutRedundant(certificate.names());
        for (CertificateAuthority ca : authorities) {
            ledger.prune(ca.budgets().duplicates(names, false));
            ca.budgets().domains(names).forEach(ledger::prune);
        }
    }

    /** For a name that failed, never got a certificate, and has not been seen since. */
    void clear(String segment) {
        RetryState retryState = retries.stored(segment);
        RetryState.Failure failure = retryState == null ? null : retryState.failure();
        if (retryState == null
                || (failure != null
                        && failure.retryAt().plus(RenewalService.KEEP_FAILURES).isAfter(context.now()))) {
            return;
        }
        String subject = retryState.names().get(0);
        for (CertificateAuthority ca : authorities) {
            ca.budgets().validations(retryState.names(), true).forEach(ledger::prune);
            ca.retryAfters().forget(subject);
        }
        retries.forget(subject);
    }
}
