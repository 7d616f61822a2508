package dev.greenlock.internal.lifecycle.admin;

import dev.greenlock.DomainStatus;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.certificate.ExpiryMonitor;
import dev.greenlock.internal.lifecycle.certificate.InstalledCertificates;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.lifecycle.status.StoreSummary;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

/** What health and metrics read. All of it comes from memory, so it is cheap and answers while the store is down. */
public final class MonitoringView {

    private final SiteRegistry sites;
    private final SiteStatusReader statuses;
    private final StoreSummary summary;
    private final InstalledCertificates installed;
    private final ExpiryMonitor expiries;
    private final EventReporter reporter;

    public MonitoringView(
            SiteRegistry sites,
            SiteStatusReader statuses,
            StoreSummary summary,
            InstalledCertificates installed,
            ExpiryMonitor expiries,
            EventReporter reporter) {
        this.sites = sites;
        this.statuses = statuses;
        this.summary = summary;
        this.installed = installed;
        this.expiries = expiries;
        this.reporter = reporter;
    }

    /** The configured sites and those from files, as this instance serves them. */
    public List<SiteStatus> configured() {
        return sites.configured().stream().map(statuses::fromMemory).toList();
    }

    /** The first expiry among all added, on-demand and installed certificates that are still wanted. */
    public Optional<Instant> earliestOnDemandExpiry() {
        return Stream.concat(
                        summary.figures().earliestExpiry().stream(),
                        installed.all().keySet().stream()
                                .map(installed::valid)
                                .filter(Objects::nonNull)
                                .map(pair -> pair.info().notAfter()))
                .min(Comparator.naturalOrder());
    }

    /** How many added and on-demand sites are in a state, in the whole store. */
    public long sitesIn(DomainStatus.State state) {
        return summary.figures().sites().getOrDefault(state, 0L);
    }

    /** How many of them have a certificate that leaves a name out. */
    public long partialOnDemand() {
        return summary.figures().partial();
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
