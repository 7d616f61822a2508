package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.CertificateInfo;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.store.record.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Charges one order to the CA's limits. Each use is written down before it happens and given back if it did not, so
 * that a crash at any point counts against us and never in our favour.
 */
public final class OrderBudget {

    /** Renewing such certificates on time would alone pass a weekly limit, so their CA cannot have one. */
    private static final Duration TOO_SHORT_TO_COUNT = Duration.ofDays(6);

    private final RateLimiter limiter;
    private final UsageCounter counter;
    private final ManagedSite site;
    private final @Nullable StoredCertificate current;
    private final Trigger trigger;
    private final List<String> names;
    private final List<UsageCounter.Limit> taken = new ArrayList<>();
    private boolean exempt;
    private UsageCounter.@Nullable Limit unconfirmedOrder;
    private boolean finalized;

    OrderBudget(
            RateLimiter limiter,
            UsageCounter counter,
            ManagedSite site,
            @Nullable StoredCertificate current,
            Trigger trigger,
            boolean exempt) {
        this.limiter = limiter;
        this.counter = counter;
        this.site = site;
        this.current = current;
        this.trigger = trigger;
        this.names = site.namesToOrder();
        this.exempt = exempt;
    }

    private List<UsageCounter.Limit> perCertificate() {
        List<UsageCounter.Limit> limits = new ArrayList<>(List.of(limiter.duplicates(names, exempt)));
        if (current == null || !current.hasExactNamesOf(site)) {
            limits.addAll(limiter.domains(names));
        }
        return limits;
    }

    /** Throws {@link OrderDeferredException} rather than begin an order that could not be finished. */
    public void checkAvailable() {
        perCertificate().forEach(counter::check);
        limiter.validations(names, trigger).forEach(counter::check);
    }

    public void beforeOrder() {
        if (!exempt && unconfirmedOrder == null) {

            UsageCounter.Limit orders = limiter.orders(
                    AccountRepository.id(site.config().email().orElse(null)), site.isOnDemand() && current == null);
            counter.take(orders);
            unconfirmedOrder = orders;
        }
    }

    public void beforeOrderWithoutReplaces() {
        exempt = false;
        checkAvailable();
        beforeOrder();
    }

    public void beforeValidation(List<String> validated) {
        unconfirmedOrder = null;
        take(limiter.validations(validated, trigger));
    }

    /** Every name is valid, so no validation counts. */
    public void validated() {
        unconfirmedOrder = null;
        refund();
    }

    public void beforeFinalize() {
        take(perCertificate());
        finalized = true;
    }

    private void take(List<UsageCounter.Limit> limits) {
        try {
            for (UsageCounter.Limit limit : limits) {
                counter.take(limit);
                taken.add(limit);
            }
        } catch (OrderDeferredException e) {
            refund();
            throw e;
        }
    }

    public void issued(CertificateInfo certificate) {
        if (Lifetime.of(certificate).length().compareTo(TOO_SHORT_TO_COUNT) < 0) {
            refund();
        }
    }

    /** Or four faults of the CA's would lock the site out for a week. */
    public void notIssued() {
        if (finalized) {
            refund();
        }
    }

    /** A validation or a finalization whose end we did not see stays counted. */
    public void failed(AcmeException failure) {
        if (failure.kind() == AcmeException.Kind.VALIDATION) {
            taken.removeAll(limiter.validations(failure.failedNames(), trigger));
        }
        if (unconfirmedOrder != null && failure.kind() == AcmeException.Kind.UNAVAILABLE) {
            // Or an outage would use the budget up, and outlast itself by three hours.
            taken.add(unconfirmedOrder);
            refund();
        }
        if (!finalized && failure.kind() != AcmeException.Kind.UNAVAILABLE) {
            refund();
        }
    }

    public boolean reachedFinalization() {
        return finalized;
    }

    private void refund() {
        try {
            taken.forEach(counter::refund);
        } catch (StoreException e) {
            // Counting too much is safe, and the order's own outcome matters more.
        }
        taken.clear();
    }
}
