package dev.greenlock.internal.actuator;

import dev.greenlock.DomainStatus;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.admin.MonitoringView;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.TimeGauge;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;

/** One registry's gauges: a set for each configured site, and one set for all the other certificates together. */
final class SiteGauges {

    /** Prometheus wants the same tag keys on every series of a name. No site can have this subject. */
    private static final Tags ON_DEMAND = Tags.of("subject", "*", "origin", "on-demand");

    private final MeterRegistry registry;
    private final MonitoringView monitoring;
    private final Clock clock;
    private final Map<Tags, List<Meter>> meters = new HashMap<>();
    private volatile Map<Tags, SiteStatus> sites = Map.of();

    SiteGauges(MeterRegistry registry, MonitoringView monitoring, Clock clock) {
        this.registry = registry;
        this.monitoring = monitoring;
        this.clock = clock;
        expiry(
                ON_DEMAND,
                () -> monitoring
                        .earliestOnDemandExpiry()
                        .map(this::secondsUntil)
                        .orElse(Double.NaN));
        overdue(ON_DEMAND, monitoring::overdueOnDemand);
        for (DomainStatus.State state : EnumSet.complementOf(EnumSet.of(DomainStatus.State.UNKNOWN))) {
            Gauge.builder("greenlock.sites", () -> monitoring.sitesIn(state))
                    .description("Added and on-demand sites in the store")
                    .tag("state", JsonViews.word(state))
                    .register(registry);
        }
    }

    /** Follows sites that come and go. */
    synchronized void refresh() {
        Map<Tags, SiteStatus> now = new HashMap<>();
        for (SiteStatus site : monitoring.configured()) {
            now.put(Tags.of("subject", site.subject(), "origin", JsonViews.word(site.origin())), site);
        }
        sites = now;
        for (Tags tags : List.copyOf(meters.keySet())) {
            if (!now.containsKey(tags)) {
                Objects.requireNonNull(meters.remove(tags)).forEach(registry::remove);
            }
        }
        now.keySet().forEach(tags -> meters.computeIfAbsent(tags, this::register));
    }

    /** With no certificate both times are 0: NaN would satisfy no alert's comparison. */
    private List<Meter> register(Tags tags) {
        return List.of(
                expiry(
                        tags,
                        read(
                                tags,
                                site -> site.certificate()
                                        .map(certificate -> secondsUntil(certificate.notAfter()))
                                        .orElse(0.0))),
                TimeGauge.builder(
                                "greenlock.certificate.lifetime",
                                read(
                                        tags,
                                        site -> site.certificate()
                                                .map(certificate -> (double) CertificateHealth.lifetime(certificate)
                                                        .toSeconds())
                                                .orElse(0.0)),
                                TimeUnit.SECONDS)
                        .description("Whole lifetime of the certificate")
                        .tags(tags)
                        .register(registry),
                overdue(tags, read(tags, site -> {
                    CertificateHealth health = CertificateHealth.of(site, clock.instant());
                    return health == CertificateHealth.OVERDUE || health == CertificateHealth.EXPIRED ? 1 : 0;
                })));
    }

    private Meter expiry(Tags tags, Supplier<Number> seconds) {
        return TimeGauge.builder("greenlock.certificate.expiry", seconds, TimeUnit.SECONDS)
                .description("Time until the certificate expires")
                .tags(tags)
                .register(registry);
    }

    private Meter overdue(Tags tags, Supplier<Number> count) {
        return Gauge.builder("greenlock.renewals.overdue", count)
                .description("Certificates that should have been renewed by now")
                .tags(tags)
                .register(registry);
    }

    private Supplier<Number> read(Tags tags, ToDoubleFunction<SiteStatus> figure) {
        return () -> {
            SiteStatus site = sites.get(tags);
            return site == null ? Double.NaN : figure.applyAsDouble(site);
        };
    }

    private double secondsUntil(Instant time) {
        return (double) Duration.between(clock.instant(), time).toSeconds();
    }
}
