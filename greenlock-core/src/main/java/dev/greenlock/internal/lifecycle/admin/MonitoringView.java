package dev.greenlock.internal.lifecycle.admin;

import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.certificate.ExpiryMonitor;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;

/** What health and metrics read. All of it comes from memory, so it is cheap and answers while the store is down. */
public final class MonitoringView {

    private final SiteRegistry sites;
    private final SiteStatusReader statuses;
    private final ExpiryMonitor expiries;
    private final EventReporter reporter;

    public MonitoringView(
            SiteRegistry sites, SiteStatusReader statuses, ExpiryMonitor expiries, EventReporter reporter) {
        this.sites = sites;
        this.statuses = statuses;
        this.expiries = expiries;
        this.reporter = reporter;
    }

    /** The configured sites and those from files, as this instance serves them. */
    public List<SiteStatus> configured() {
        return sites.configured().stream().map(statuses::fromMemory).toList();
    }

    /** The first expiry among added and on-demand certificates that are in memory or have failed to renew. */
    public Optional<Instant> earliestOnDemandExpiry() {
        return expiries.earliestUnconfigured();
    }

    /** How many added and on-demand certificates are due and have failed to renew. */
    public long overdueOnDemand() {
        return expiries.overdueUnconfigured();
    }

    /** How often a name was refused, remembered denials included. */
    public long denials() {
        return reporter.denials();
    }

    /** The outcome is issued, invalid, rate-limited, unavailable, rejected or aborted. */
    public void onOrder(BiConsumer<String, Duration> outcomeAndDuration) {
        reporter.onOrder(outcomeAndDuration);
    }
}
