package dev.greenlock.internal.lifecycle;

import dev.greenlock.CertificateInfo;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.OrderListener;
import dev.greenlock.internal.store.record.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Charges one order to the CA's limits. Each use is written down before it happens and given back if it did not, so
 * that a crash at any point counts against us and never in our favour.
 */
final class OrderBudget implements OrderListener {

    /** Renewing such certificates on time would alone pass a weekly limit, so their CA cannot have one. */
    private static final Duration TOO_SHORT_TO_COUNT = Duration.ofDays(6);

    private final UsageCounter ledger;
    private final RateLimits budgets;
    private final AcmeIssuer.Job job;
    private final List<String> names;
    private final List<UsageCounter.Limit> taken = new ArrayList<>();
    private boolean exempt;
    private UsageCounter.@Nullable Limit unconfirmedOrder;
    private boolean finalized;

    /** @param exempt whether the order replaces a certificate inside its advised window */
    OrderBudget(UsageCounter ledger, RateLimits budgets, AcmeIssuer.Job job, boolean exempt) {
        this.ledger = ledger;
        this.budgets = budgets;
        this.job = job;
        this.names = job.site().namesToOrder();
        this.exempt = exempt;
    }

    private List<UsageCounter.Limit> perCertificate() {
        List<UsageCounter.Limit> limits = new ArrayList<>(List.of(budgets.duplicates(names, exempt)));
        if (!job.renewal()) {
            limits.addAll(budgets.domains(names));
        }
        return limits;
    }

    /** Throws {@link OrderDeferredException} rather than begin an order that could not be finished. */
    void checkRoom() {
        perCertificate().forEach(ledger::check);
        budgets.validations(names, job.byPerson()).forEach(ledger::check);
    }

    void beforeOrder() {
        if (!exempt && unconfirmedOrder == null) {
            ManagedSite site = job.site();
            UsageCounter.Limit orders = budgets.orders(
                    AccountRepository.id(site.config().email().orElse(null)),
                    site.isOnDemand() && job.current() == null);
            ledger.take(orders);
            unconfirmedOrder = orders;
        }
    }

    @Override
    public void beforeOrderWithoutReplaces() {
        exempt = false;
        checkRoom();
        beforeOrder();
    }

    @Override
    public void beforeValidation(List<String> validated) {
        unconfirmedOrder = null;
        take(budgets.validations(validated, job.byPerson()));
    }

    @Override
    public void beforeFinalize() {
        unconfirmedOrder = null;
        giveBack();
        job.requireLease().run();
        take(perCertificate());
        finalized = true;
    }

    private void take(List<UsageCounter.Limit> limits) {
        try {
            for (UsageCounter.Limit limit : limits) {
                ledger.take(limit);
                taken.add(limit);
            }
        } catch (OrderDeferredException e) {
            giveBack();
            throw e;
        }
    }

    void issued(CertificateInfo certificate) {
        if (Lifetime.of(certificate).length().compareTo(TOO_SHORT_TO_COUNT) < 0) {
            giveBack();
        }
    }

    /** Or four faults of the CA's would lock the site out for a week. */
    @Override
    public void notIssued() {
        if (finalized) {
            giveBack();
        }
    }

    /** A validation or a finalization whose end we did not see stays counted. */
    void failed(AcmeException failure) {
        if (failure.kind() == AcmeException.Kind.VALIDATION) {
            taken.removeAll(budgets.validations(failure.failedNames(), job.byPerson()));
        }
        if (unconfirmedOrder != null && failure.kind() == AcmeException.Kind.UNAVAILABLE) {
            // Or an outage would use the budget up, and outlast itself by three hours.
            taken.add(unconfirmedOrder);
            giveBack();
        }
        if (!finalized && failure.kind() != AcmeException.Kind.UNAVAILABLE) {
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
