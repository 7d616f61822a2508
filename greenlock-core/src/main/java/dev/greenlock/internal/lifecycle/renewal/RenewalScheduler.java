package dev.greenlock.internal.lifecycle.renewal;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.order.OrderRepository;
import dev.greenlock.internal.lifecycle.order.StoredOrder;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.Futures;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Works through the {@link RenewalQueue}: at each check interval, and in between whenever something falls due, so that
 * the interval need not suit the shortest certificate. Waits for no order.
 */
public final class RenewalScheduler {

    private static final Log log = LogFactory.getLog("dev.greenlock");
    private static final int AT_ONCE = 32;
    private static final Duration AFTER_FAILURE = Duration.ofSeconds(5);
    private static final Duration USUAL_SIGNING = Duration.ofSeconds(15);
    private static final Duration WHILE_LOCKED = Duration.ofHours(1);

    private final RenewalQueue queue;
    private final SiteRegistry sites;
    private final SiteFinder finder;
    private final CertificateRepository certificates;
    private final OrderRepository orders;
    private final RenewalService renewals;
    private final SiteCleanup cleanup;
    private final ClusterSync cluster;
    private final Housekeeping housekeeping;
    private final AdviceScheduler advice;
    private final WorkerPools workers;
    private final EventReporter reporter;
    private final Clock clock;
    private final Alarm alarm;
    private final Set<String> working = ConcurrentHashMap.newKeySet();

    /** Entries that failed and wait for another try. They take no place from the others. */
    private final Set<String> postponed = ConcurrentHashMap.newKeySet();

    private final AtomicBoolean syncCluster = new AtomicBoolean();
    private final AtomicBoolean wentBack = new AtomicBoolean();
    private volatile boolean backlog;

    // Used on the scheduler's thread alone.
    private Instant lastRun = Instant.MIN;
    private @Nullable String lastFailure;

    public RenewalScheduler(
            RenewalQueue queue,
            SiteRegistry sites,
            SiteFinder finder,
            CertificateRepository certificates,
            OrderRepository orders,
            RenewalService renewals,
            SiteCleanup cleanup,
            ClusterSync cluster,
            Housekeeping housekeeping,
            AdviceScheduler advice,
            WorkerPools workers,
            EventReporter reporter,
            Clock clock) {
        this.queue = queue;
        this.sites = sites;
        this.finder = finder;
        this.certificates = certificates;
        this.orders = orders;
        this.renewals = renewals;
        this.cleanup = cleanup;
        this.cluster = cluster;
        this.housekeeping = housekeeping;
        this.advice = advice;
        this.workers = workers;
        this.reporter = reporter;
        this.clock = clock;
        this.alarm = new Alarm(workers, workers.scheduler, clock, this::run);
        queue.onPlanned(alarm::runAt);
    }

    public void start() {
        alarm.start();
        advice.start();
        new ClockWatch(workers, clock, this::clockWasSet).start();
        tick();
    }

    /** The alarm counts real time, and was set by the old clock. */
    private void clockWasSet(Duration by) {
        if (by.isNegative()) {
            log.warn("The clock has gone back by " + by.abs().toSeconds()
                    + " s. What was planned while it was ahead is planned again.");
            wentBack.set(true);
        }
        alarm.runSoon();
        advice.tick();
    }

    /** The regular check. Returns at once. */
    public void tick() {
        syncCluster.set(true);
        alarm.runSoon();
        advice.tick();
    }

    private void run() {
        boolean replan = wentBack.getAndSet(false);
        checkConfigured(replan);
        boolean catchUp = syncCluster.getAndSet(false);
        try {
            if (catchUp) {
                cluster.catchUp();
                orders.forEach(this::planCollection);
            }
            if (replan) {
                workers.run(workers.checks, queue::replanWhatIsAhead);
            }
            certificates.retryUnsaved().forEach(renewals::check);
            checkStored();
            if (catchUp) {
                // Last, so that its failure holds no renewal up.
                housekeeping.run();
            }
            lastFailure = null;
        } catch (RuntimeException e) {
            syncCluster.compareAndSet(false, catchUp);
            String reason = Futures.reason(e);
            if (!reason.equals(lastFailure)) {
                reporter.failed(
                        "store",
                        "The check for renewals failed: " + reason
                                + " Certificates in memory stay in service, and the check is retried.",
                        null);
            }
            lastFailure = reason;
        }
        if (lastFailure != null || certificates.hasUnsaved()) {
            alarm.runAt(clock.instant().plus(AFTER_FAILURE));
        }
    }

    /** The instance that placed the order may be gone. If it is not, it will most likely be done by then. */
    private void planCollection(StoredOrder order) {
        ManagedSite known = sites.bySegment(StoreKeys.segment(order.site().subject()));
        if (known != null || order.site().isOnDemand()) {
            Instant now = clock.instant();
            Instant time = Times.min(
                    Times.max(order.finalizedAt().plus(USUAL_SIGNING), order.pollAt()),
                    order.order().expires());
            queue.plan(known != null ? known : order.site(), Times.isAhead(order.finalizedAt(), now) ? now : time);
        }
    }

    private void checkConfigured(boolean clockWentBack) {
        Instant now = clock.instant();
        // On the first run, and when the clock has gone back, the plan in memory is of no use.
        boolean all = clockWentBack
                || lastRun.equals(Instant.MIN)
                || now.plusSeconds(60).isBefore(lastRun);
        lastRun = now;
        List<String> due = queue.takeDueConfigured();
        renewals.checkConfigured(
                all ? sites.configured().stream().map(ManagedSite::subject).toList() : due, sites);
    }

    private void checkStored() {
        int limit = AT_ONCE + postponed.size() + 1;
        List<StoredSchedule.Entry> due = queue.due(limit);
        backlog = due.size() == limit;
        for (StoredSchedule.Entry entry : due) {
            if (working.size() >= AT_ONCE) {
                backlog = true;
            } else if (!postponed.contains(entry.key()) && working.add(entry.key())) {
                workers.call(workers.checks, () -> process(entry))
                        .thenCompose(planned -> planned)
                        .thenRun(() -> queue.done(entry))
                        .whenComplete((done, error) -> finish(entry, error));
            }
        }
    }

    private CompletableFuture<?> process(StoredSchedule.Entry entry) {
        ManagedSite known = finder.current(entry.segment());
        ManagedSite site = known != null ? known : orders.onDemandSite(entry.segment());
        cleanup.onDue(entry, site == null);
        return site == null || site.isConfigured() || entry.cleanup() ? completedFuture(true) : renewals.check(site);
    }

    private void finish(StoredSchedule.Entry entry, @Nullable Throwable error) {
        if (error != null) {
            boolean locked = Futures.unwrap(error) instanceof RecordLockedException;
            if (locked) {
                reporter.attemptFailed(entry.segment(), error, clock.instant().plus(WHILE_LOCKED), true);
            }
            postponed.add(entry.key());
            workers.after(locked ? WHILE_LOCKED : AFTER_FAILURE).thenRun(() -> {
                postponed.remove(entry.key());
                alarm.runSoon();
            });
        }
        working.remove(entry.key());
        if (backlog) {
            alarm.runSoon();
        }
    }
}
