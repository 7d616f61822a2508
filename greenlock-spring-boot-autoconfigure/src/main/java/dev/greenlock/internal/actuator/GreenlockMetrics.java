package dev.greenlock.internal.actuator;

import dev.greenlock.internal.lifecycle.admin.MonitoringView;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.support.Threads;
import dev.greenlock.internal.tls.ParkedHandshakes;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Our meters. Dashboards and alerts depend on their names and tags, so those do not change. */
public final class GreenlockMetrics implements MeterBinder, AutoCloseable {

    private static final Log log = LogFactory.getLog(GreenlockMetrics.class);
    private static final long REFRESH_SECONDS = 2;
    private static final List<String> OUTCOMES =
            List.of("issued", "invalid", "rate-limited", "unavailable", "rejected", "aborted");

    private final MonitoringView monitoring;
    private final ParkedHandshakes parking;
    private final Stores stores;
    private final Clock clock;
    private final ScheduledExecutorService timer = Threads.timer("metrics");

    public GreenlockMetrics(MonitoringView monitoring, ParkedHandshakes parking, Stores stores, Clock clock) {
        this.monitoring = monitoring;
        this.parking = parking;
        this.stores = stores;
        this.clock = clock;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        // Each starts at zero, or Prometheus would see no increase at its first order.
        OUTCOMES.forEach(outcome -> orders(registry, outcome));
        monitoring.onOrder((outcome, took) -> orders(registry, outcome).record(took));
        FunctionCounter.builder("greenlock.denials", monitoring, source -> (double) source.denials())
                .description("Times that a name was refused a certificate")
                .register(registry);
        FunctionCounter.builder("greenlock.store.errors", stores, source -> (double) source.errors())
                .description("Calls to a certificate store that failed")
                .register(registry);
        Gauge.builder("greenlock.handshakes.parked", parking::parked)
                .description("Handshakes that are waiting for a certificate")
                .register(registry);

        SiteGauges gauges = new SiteGauges(registry, monitoring, clock);
        refresh(gauges);
        timer.scheduleWithFixedDelay(() -> refresh(gauges), REFRESH_SECONDS, REFRESH_SECONDS, TimeUnit.SECONDS);
    }

    private static Timer orders(MeterRegistry registry, String outcome) {
        return Timer.builder("greenlock.orders")
                .description("Orders placed with a CA")
                .tag("outcome", outcome)
                .register(registry);
    }

    /** An exception would end the schedule, and the gauges would go stale unnoticed. */
    private static void refresh(SiteGauges gauges) {
        try {
            gauges.refresh();
        } catch (RuntimeException e) {
            log.warn("The certificate gauges could not be updated.", e);
        }
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}
