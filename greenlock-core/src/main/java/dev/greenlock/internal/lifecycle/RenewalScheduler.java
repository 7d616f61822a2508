package dev.greenlock.internal.lifecycle;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Works through the {@link RenewalQueue}: at each check interval, and in between whenever something falls due, so that
 * the interval need not suit the shortest certificate. Waits for no order.
 */
final class RenewalScheduler {

    private static final int AT_ONCE = 32;
    private static final Duration AFTER_FAILURE = Duration.ofSeconds(5);
    private static final Duration WHILE_LOCKED = Duration.ofHours(1);

    private final Context context;
    private final RenewalQueue queue;
    private final SiteRegistry sites;
    private final SiteStatusReader catalog;
    private final CertificateRepository certificates;
    private final RenewalService renewals;
    private final SiteCleanup cleanup;
    private final ClusterSync cluster;
    private final Set<String> working = ConcurrentHashMap.newKeySet();

    /** Entries that failed and wait for another try. They take no place from the others. */
    private final Set<String> resting = ConcurrentHashMap.newKeySet();

    private final AtomicBoolean queued = new AtomicBoolean();
    private final AtomicBoolean askPeers = new AtomicBoolean();
    private volatile boolean started;
    private volatile boolean backlog;
    private @Nullable CompletableFuture<Boolean> alarm;
    private long alarmNanos;

    // Used on the sweeping thread alone.
    private Instant lastSweep = Instant.MIN;
    private @Nullable String lastFailure;

    RenewalScheduler(
            Context context,
            RenewalQueue queue,
            SiteRegistry sites,
            SiteStatusReader catalog,
            CertificateRepository certificates,
            RenewalService renewals,
            SiteCleanup cleanup,
            ClusterSync cluster) {
        this.context = context;
        this.queue = queue;
        this.sites = sites;
        this.catalog = catalog;
        this.certificates = certificates;
        this.renewals = renewals;
        this.cleanup = cleanup;
        this.cluster = cluster;
        queue.onPlanned(this::wakeAt);
    }

    void start() {
        started = true;
        tick();
    }

    /** The regular check. Returns at once. */
    void tick() {
        askPeers.set(true);
        sweepSoon();
    }

    private void sweepSoon() {
        if (started && queued.compareAndSet(false, true)) {
            context.workers().run(context.workers().scheduler, this::sweep);
        }
    }

    private synchronized void wakeAt(Instant time) {
        Duration delay = Times.min(Duration.between(context.now(), time), Duration.ofDays(1));
        long nanos = System.nanoTime() + Times.max(delay, Duration.ZERO).toNanos();
        if (alarm != null && !alarm.isDone() && alarmNanos - nanos <= 0) {
            return;
        }
        if (alarm != null) {
            alarm.cancel(false);
        }
        alarmNanos = nanos;
        alarm = context.workers().after(delay.plusMillis(5));
        alarm.thenRun(this::sweepSoon);
    }

    private void sweep() {
        queued.set(false);
        checkPinned();
        boolean catchUp = askPeers.getAndSet(false);
        try {
            if (catchUp) {
                cluster.catchUp();
            }
            certificates.retryUnsaved().forEach(renewals::check);
            checkStored();
            lastFailure = null;
        } catch (RuntimeException e) {
            askPeers.compareAndSet(false, catchUp);
            String reason = Futures.reason(e);
            if (!reason.equals(lastFailure)) {
                context.reporter()
                        .failed(
                                "store",
                                "The check for renewals failed: " + reason
                                        + " Certificates in memory stay in service, and the check is retried.",
                                null);
            }
            lastFailure = reason;
        }
        if (lastFailure != null || certificates.hasUnsaved()) {
            wakeAt(context.now().plus(AFTER_FAILURE));
        }
    }

    private void checkPinned() {
        Instant now = context.now();
        // On the first sweep, and when the clock has gone back, the plan in memory is of no use.
        boolean all = lastSweep.equals(Instant.MIN) || now.plusSeconds(60).isBefore(lastSweep);
        lastSweep = now;
        List<String> due = queue.takeDuePinned();
        for (String subject :
                all ? sites.pinned().stream().map(ManagedSite::subject).toList() : due) {
            ManagedSite site = sites.bySegment(StoreKeys.segment(subject));
            if (site != null && site.origin() == Origin.CONFIGURED) {
                renewals.check(site);
            }
        }
    }

    private void checkStored() {
        int limit = AT_ONCE + resting.size() + 1;
        List<RenewalQueue.Entry> due = queue.due(limit);
        backlog = due.size() == limit;
        for (RenewalQueue.Entry entry : due) {
            if (working.size() >= AT_ONCE) {
                backlog = true;
            } else if (!resting.contains(entry.key()) && working.add(entry.key())) {
                context.workers()
                        .call(context.workers().checks, () -> look(entry))
                        .thenCompose(planned -> planned)
                        .thenRun(() -> queue.done(entry))
                        .whenComplete((done, error) -> finish(entry, error));
            }
        }
    }

    private CompletableFuture<?> look(RenewalQueue.Entry entry) {
        ManagedSite site = catalog.current(entry.segment());
        if (site == null) {
            cleanup.clear(entry.segment());
        }
        return site == null || site.isPinned() ? completedFuture(true) : renewals.check(site);
    }

    private void finish(RenewalQueue.Entry entry, @Nullable Throwable error) {
        if (error != null) {
            boolean locked = Futures.unwrap(error) instanceof RecordLockedException;
            if (locked) {
                context.reporter().setback(entry.segment(), error, context.now().plus(WHILE_LOCKED), true);
            }
            resting.add(entry.key());
            context.workers().after(locked ? WHILE_LOCKED : AFTER_FAILURE).thenRun(() -> {
                resting.remove(entry.key());
                sweepSoon();
            });
        }
        working.remove(entry.key());
        if (backlog) {
            sweepSoon();
        }
    }
}
