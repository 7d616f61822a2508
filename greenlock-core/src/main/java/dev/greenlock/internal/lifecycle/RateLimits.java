package dev.greenlock.internal.lifecycle;

import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.RegisteredDomains;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.support.Digests;
import java.time.Duration;
import java.util.List;

/** One CA's limits, as entries of the {@link UsageCounter}. The windows are Let's Encrypt's. */
final class RateLimits {

    private static final Duration HOUR = Duration.ofHours(1);
    private static final Duration THREE_HOURS = Duration.ofHours(3);
    private static final Duration WEEK = Duration.ofDays(7);

    private final String folder;
    private final LifecycleSettings.Limits limits;
    private final String raise;

    RateLimits(String folder, LifecycleSettings.Ca ca) {
        this.folder = folder + "limits/";
        this.limits = ca.limits();
        this.raise = " If the CA allows more, raise " + ca.client().property() + ".limits.";
    }

    UsageCounter.Limit accounts() {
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
    List<UsageCounter.Limit> validations(List<String> names, boolean byPerson) {
        int most = byPerson || limits.failedValidations() <= 1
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
