package dev.greenlock.internal.lifecycle;

import java.util.List;

/** Clears away the records of sites that are gone. */
final class Leftovers {

    private final Context context;
    private final Backoffs backoffs;
    private final Ledger ledger;
    private final List<Authority> authorities;

    Leftovers(Context context, Backoffs backoffs, Ledger ledger, List<Authority> authorities) {
        this.context = context;
        this.backoffs = backoffs;
        this.ledger = ledger;
        this.authorities = authorities;
    }

    /** For a certificate that has lapsed. Counts that are still inside their window stay. */
    void clearCounts(StoredCertificate certificate) {
        List<String> names = Target.withoutRedundant(certificate.names());
        for (Authority authority : authorities) {
            ledger.prune(authority.budgets().duplicates(names, false));
            authority.budgets().domains(names).forEach(ledger::prune);
        }
    }

    /** For a name that failed, never got a certificate, and has not been seen since. */
    void clear(String segment) {
        Attempts attempts = backoffs.stored(segment);
        Attempts.Failure failure = attempts == null ? null : attempts.failure();
        if (attempts == null
                || (failure != null
                        && failure.retryAt().plus(Upkeep.KEEP_FAILURES).isAfter(context.now()))) {
            return;
        }
        String subject = attempts.names().get(0);
        for (Authority authority : authorities) {
            authority.budgets().validations(attempts.names(), true).forEach(ledger::prune);
            authority.holds().forget(subject);
        }
        backoffs.forget(subject);
    }
}
