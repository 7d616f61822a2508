package dev.greenlock.internal.lifecycle;

import dev.greenlock.SiteStatus;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;

/** What health and metrics read. All of it comes from memory, so it is cheap and answers while the store is down. */
public final class MonitoringView {

    private final SiteRegistry sites;
    private final SiteStatusReader catalog;
    private final ExpiryMonitor expiries;
    private final EventReporter reporter;

    MonitoringView(SiteRegistry sites, SiteStatusReader catalog, ExpiryMonitor expiries, EventReporter reporter) {
        this.sites = sites;
        this.catalog = catalog;
        this.expiries = expiries;
        this.reporter = reporter;
    }

    /** The configured sites and those from files, as this instance serves them. */
    public List<SiteStatus> configured() {
        return sites.pinned().stream().map(catalog::fromMemory).toList();
    }

    /** The first expiry among added and on-demand certificates that are in memory or have failed to renew. */
    public Optional<Instant> earliestOnDemandExpiry() {
        return expiries.earliestUnpinned();
    }

    /** How many added and on-demand certificates are due and have failed to renew. */
    public long overdueOnDemand() {
        return expiries.overdueUnpinned();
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
