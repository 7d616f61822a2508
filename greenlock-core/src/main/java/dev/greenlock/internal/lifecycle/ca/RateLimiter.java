package dev.greenlock.internal.lifecycle.ca;

import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.RegisteredDomains;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.support.Digests;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps us inside one CA's rate limits, whose periods and exemptions are taken to be Let's Encrypt's. */
public final class RateLimiter {

    private static final Duration THREE_HOURS = Duration.ofHours(3);
    private static final Duration WEEK = Duration.ofDays(7);

    /** Let's Encrypt's duplicates and failed validations. A smaller budget keeps some in reserve, and refills alike. */
    private static final int FIVE = 5;

    private final TokenBuckets buckets;
    private final WorkerPools workers;
    private final String folder;
    private final LifecycleSettings.Limits limits;
    private final URI ca;
    private final String raise;

    public RateLimiter(Records records, String folder, LifecycleSettings.Ca ca, WorkerPools workers, Clock clock) {
        this.buckets = new TokenBuckets(records, clock);
        this.workers = workers;
        this.folder = folder + "limits/";
        this.limits = ca.limits();
        this.ca = ca.client().directory();
        this.raise = " If the CA allows more, raise " + ca.client().property() + ".limits.";
    }

    /**
     * The budget of one order, which has taken nothing yet.
     *
     * @param advised whether the order replaces {@code current} inside its advised window
     */
    public OrderBudget forOrder(
            ManagedSite site, @Nullable StoredCertificate current, Trigger trigger, boolean advised) {
        List<String> names = site.namesToOrder();
        boolean renewal = current != null && current.provenance().ca().equals(ca) && current.hasExactNamesOf(site);
        Function<Boolean, OrderBudget.Charges> charges = replacing -> new OrderBudget.Charges(
                renewal || replacing ? List.of() : List.of(orders(site, site.isOnDemand() && current == null)),
                renewal ? List.of() : domains(names),
                duplicates(names, replacing));
        return new OrderBudget(
                buckets,
                workers,
                names,
                some -> validations(some, trigger),
                charges.apply(advised),
                charges.apply(false));
    }

    /** Deletes the counts for these names that have run out, and returns when the last of the others will. */
    public Optional<Instant> prune(List<String> names) {
        List<String> ordered = ManagedSite.withoutRedundant(names);
        return Stream.of(domains(ordered), List.of(duplicates(ordered, false)), validations(ordered, Trigger.MANUAL))
                .flatMap(List::stream)
                .flatMap(limit -> buckets.prune(limit).stream())
                .max(Comparator.naturalOrder());
    }

    /** Counts a new account, or throws {@link OrderDeferredException}. */
    void takeAccount() {
        buckets.take(new TokenBuckets.Limit(
                folder + "accounts",
                limits.accounts(),
                refill(THREE_HOURS, limits.accounts()),
                "held back: the budget of " + limits.accounts()
                        + " new accounts in 3 hours is used up. Give sites the same e-mail address." + raise
                        + "accounts."));
    }

    /** New on-demand names stop at two thirds, which leaves the rest to configured and added sites. */
    private TokenBuckets.Limit orders(ManagedSite site, boolean newOnDemand) {
        int most = newOnDemand ? Math.max(1, limits.orders() * 2 / 3) : limits.orders();
        return new TokenBuckets.Limit(
                folder + "orders/" + AccountRecord.id(site.config().email().orElse(null)),
                limits.orders() <= 0 ? 0 : most,
                refill(THREE_HOURS, limits.orders()),
                "held back: the budget of " + most + " orders in 3 hours" + (newOnDemand ? " for new names" : "")
                        + " is used up." + raise + "orders.");
    }

    private List<TokenBuckets.Limit> domains(List<String> names) {
        int most = limits.certificatesPerDomain();
        return most <= 0
                ? List.of()
                : names.stream()
                        .map(RegisteredDomains::of)
                        .distinct()
                        .map(domain -> new TokenBuckets.Limit(
                                folder + "domains/" + StoreKeys.segment(domain),
                                most,
                                refill(WEEK, most),
                                "held back: the budget of " + most + " new certificates a week for " + domain
                                        + " is used up. Use a wildcard." + raise + "certificates-per-domain."))
                        .toList();
    }

    /** A renewal that the CA advises is exempt there. It gets twice the room here, which still ends a loop. */
    private TokenBuckets.Limit duplicates(List<String> names, boolean advised) {
        int most = limits.duplicates() * (advised ? 2 : 1);
        String set = String.join(" ", names.stream().sorted().toList());
        return new TokenBuckets.Limit(
                folder + "duplicates/" + Digests.sha256Hex(set).substring(0, 32),
                most,
                refill(WEEK, Math.max(FIVE, limits.duplicates())),
                "held back: the budget of " + most
                        + " certificates for these same names is used up. Look for a restart loop or repeated forced renewals."
                        + raise + "duplicates.");
    }

    /** Automatic retries leave one validation over, for the person who fixes the cause and restarts. */
    private List<TokenBuckets.Limit> validations(List<String> names, Trigger trigger) {
        int all = limits.failedValidations();
        int most = trigger.mayUseReserve() || all <= 1 ? all : all - 1;
        return names.stream()
                .map(Names::withoutWildcard)
                .distinct()
                .map(name -> new TokenBuckets.Limit(
                        folder + "validations/" + StoreKeys.segment(name),
                        most,
                        refill(Duration.ofHours(1), Math.max(FIVE, all)),
                        "held back: " + most + " validations of " + name
                                + " failed in the last hour, and more would run into the CA's limit."))
                .toList();
    }

    private static Duration refill(Duration period, int tokens) {
        return Duration.ofMillis(Math.max(1, period.toMillis() / Math.max(1, tokens)));
    }
}
