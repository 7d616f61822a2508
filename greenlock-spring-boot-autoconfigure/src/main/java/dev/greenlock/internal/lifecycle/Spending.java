package dev.greenlock.internal.lifecycle;

import dev.greenlock.CertificateInfo;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.OrderListener;
import dev.greenlock.internal.store.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Charges one order to the CA's limits. Each use is written down before it happens and given back if it did not, so
 * that a crash at any point counts against us and never in our favour.
 */
final class Spending implements OrderListener {

    /** Renewing such certificates on time would alone pass a weekly limit, so their CA cannot have one. */
    private static final Duration TOO_SHORT_TO_COUNT = Duration.ofDays(6);

    private final Ledger ledger;
    private final Budgets budgets;
    private final List<String> names;
    private final boolean byPerson;
    private final Runnable requireLease;
    private final List<Ledger.Limit> perCertificate = new ArrayList<>();
    private final List<Ledger.Limit> taken = new ArrayList<>();
    private Ledger.@Nullable Limit unconfirmedOrder;
    private boolean finalized;

    /** @param renewal whether these very names have a certificate, which spares the limit per domain */
    Spending(
            Ledger ledger,
            Budgets budgets,
            List<String> names,
            boolean renewal,
            boolean byPerson,
            Runnable requireLease) {
        this.ledger = ledger;
        this.budgets = budgets;
        this.names = names;
        this.byPerson = byPerson;
        this.requireLease = requireLease;
        perCertificate.add(budgets.duplicates(names));
        if (!renewal) {
            perCertificate.addAll(budgets.domains(names));
        }
    }

    /** Throws {@link NotNow} rather than begin an order that could not be finished. */
    void checkRoom() {
        perCertificate.forEach(ledger::check);
        budgets.validations(names, byPerson).forEach(ledger::check);
    }

    void beforeOrder(String account, boolean stranger) {
        Ledger.Limit orders = budgets.orders(account, stranger);
        ledger.take(orders);
        unconfirmedOrder = orders;
    }

    @Override
    public void beforeValidation(List<String> validated) {
        unconfirmedOrder = null;
        take(budgets.validations(validated, byPerson));
    }

    @Override
    public void beforeFinalize() {
        unconfirmedOrder = null;
        giveBack();
        requireLease.run();
        take(perCertificate);
        finalized = true;
    }

    private void take(List<Ledger.Limit> limits) {
        try {
            for (Ledger.Limit limit : limits) {
                ledger.take(limit);
                taken.add(limit);
            }
        } catch (NotNow e) {
            giveBack();
            throw e;
        }
    }

    void issued(CertificateInfo certificate) {
        if (Lifetime.of(certificate).length().compareTo(TOO_SHORT_TO_COUNT) < 0) {
            giveBack();
        }
    }

    /**
     * A validation whose end we did not see stays counted. A finalization that failed does not: four faults of the
     * CA's would otherwise lock the site out for a week.
     */
    void failed(AcmeException failure) {
        if (failure.kind() == AcmeException.Kind.VALIDATION) {
            taken.removeAll(budgets.validations(failure.failedNames(), byPerson));
        }
        if (unconfirmedOrder != null && failure.kind() == AcmeException.Kind.UNAVAILABLE) {
            // Or an outage would use the budget up, and outlast itself by three hours.
            taken.add(unconfirmedOrder);
            giveBack();
        }
        if (finalized || failure.kind() != AcmeException.Kind.UNAVAILABLE) {
            giveBack();
        }
    }

    boolean reachedFinalization() {
        return finalized;
    }

    private void giveBack() {
        try {
            taken.forEach(ledger::giveBack);
        } catch (StoreException e) {
            // Counting too much is safe, and the order's own outcome matters more.
        }
        taken.clear();
    }
}
