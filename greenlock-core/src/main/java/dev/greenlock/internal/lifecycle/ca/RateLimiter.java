package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.RegisteredDomains;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.support.Digests;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Keeps us inside one CA's rate limits. The windows are Let's Encrypt's. */
public final class RateLimiter {

    private static final Duration HOUR = Duration.ofHours(1);
    private static final Duration THREE_HOURS = Duration.ofHours(3);
    private static final Duration WEEK = Duration.ofDays(7);

    private final UsageCounter counter;

    private final String folder;
    private final LifecycleSettings.Limits limits;
    private final String raise;

    RateLimiter(Records records, String folder, LifecycleSettings.Ca ca, Clock clock) {
        this.counter = new UsageCounter(records, clock);
        this.folder = folder + "limits/";
        this.limits = ca.limits();
        this.raise = " If the CA allows more, raise " + ca.client().property() + ".limits.";
    }

    /**
     * The budget of one order, which has taken nothing yet.
     *
     * @param advised whether the order replaces {@code current} inside its advised window
     */
    public OrderBudget forOrder(
            ManagedSite site, @Nullable StoredCertificate current, Trigger trigger, boolean advised) {
        return new OrderBudget(this, counter, site, current, trigger, advised);
    }

    /** Deletes the counts for these names that have run out. Returns whether any is left. */
    public boolean prune(List<String> names) {
        List<String> ordered = ManagedSite.withoutRedundant(names);
        List<UsageCounter.Limit> all = new ArrayList<>(domains(ordered));
        all.add(duplicates(ordered, false));
        all.addAll(validations(ordered, Trigger.MANUAL));
        return all.stream().map(counter::prune).toList().contains(true);
    }

    /** Counts a new account, or throws {@link OrderDeferredException}. */
    void takeAccount() {
        counter.take(accounts());
    }

    private UsageCounter.Limit accounts() {
        return new UsageCounter.Limit(
                folder + "accounts",
                limits.accounts(),
                THREE_HOURS,
                "held back: the budget of " + limits.accounts()
                        + " new accounts in 3 hours is used up. Give sites the same e-mail address." + raise
                        + "accounts.");
    }

    /** New on-demand names stop at two thirds, which leaves the rest to renewals and the operator's own sites. */
    UsageCounter.Limit orders(String account, boolean stranger) {
        int most = stranger ? Math.max(1, limits.orders() * 2 / 3) : limits.orders();
        return new UsageCounter.Limit(
                folder + "orders/" + account,
                limits.orders() <= 0 ? 0 : most,
                THREE_HOURS,
                "held back: the budget of " + most + " orders in 3 hours" + (stranger ? " for new names" : "")
                        + " is used up." + raise + "orders.");
    }

    List<UsageCounter.Limit> domains(List<String> names) {
        if (limits.certificatesPerDomain() <= 0) {
            return List.of();
        }
        return names.stream()
                .map(RegisteredDomains::of)
                .distinct()
                .map(domain -> new UsageCounter.Limit(
                        folder + "domains/" + StoreKeys.segment(domain),
                        limits.certificatesPerDomain(),
                        WEEK,
                        "held back: the budget of " + limits.certificatesPerDomain() + " new certificates a week for "
                                + domain + " is used up. Use a wildcard." + raise + "certificates-per-domain."))
                .toList();
    }

    /** A renewal that the CA advises is exempt there. It gets twice the room here, which still ends a loop. */
    UsageCounter.Limit duplicates(List<String> names, boolean advised) {
        int most = limits.duplicates() * (advised ? 2 : 1);
        String set = String.join(" ", names.stream().sorted().toList());
        return new UsageCounter.Limit(
                folder + "duplicates/" + Digests.sha256Hex(set).substring(0, 32),
                most,
                WEEK,
                "held back: " + most
                        + " certificates for these same names were requested in the last week. Look for a restart loop"
                        + " or repeated forced renewals." + raise + "duplicates.");
    }

    /** Automatic retries leave one validation over, for the person who fixes the cause and restarts. */
    List<UsageCounter.Limit> validations(List<String> names, Trigger trigger) {
        int most = trigger.isByOperator() || limits.failedValidations() <= 1
                ? limits.failedValidations()
                : limits.failedValidations() - 1;
        return names.stream()
                .map(Names::withoutWildcard)
                .distinct()
                .map(name -> new UsageCounter.Limit(
                        folder + "validations/" + StoreKeys.segment(name),
                        most,
                        HOUR,
                        "held back: " + most + " validations of " + name
                                + " failed in the last hour, and more would run into the CA's limit."))
                .toList();
    }
}
