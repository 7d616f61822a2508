package dev.greenlock.internal.lifecycle;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.store.RecordLockedException;
import dev.greenlock.internal.store.StoreKeys;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Works through the {@link Schedule}: at each check interval, and in between whenever something falls due, so that
 * the interval need not suit the shortest certificate. Waits for no order.
 */
final class Sweeper {

    private static final int AT_ONCE = 32;
    private static final Duration AFTER_FAILURE = Duration.ofSeconds(5);
    private static final Duration WHILE_LOCKED = Duration.ofHours(1);

    private final Context context;
    private final Schedule schedule;
    private final Sites sites;
    private final Catalog catalog;
    private final Certificates certificates;
    private final Upkeep upkeep;
    private final Leftovers leftovers;
    private final Peers peers;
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

    Sweeper(
            Context context,
            Schedule schedule,
            Sites sites,
            Catalog catalog,
            Certificates certificates,
            Upkeep upkeep,
            Leftovers leftovers,
            Peers peers) {
        this.context = context;
        this.schedule = schedule;
        this.sites = sites;
        this.catalog = catalog;
        this.certificates = certificates;
        this.upkeep = upkeep;
        this.leftovers = leftovers;
        this.peers = peers;
        schedule.onPlanned(this::wakeAt);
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
            context.workers().run(context.workers().sweeps, this::sweep);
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
                peers.catchUp();
            }
            certificates.retryUnsaved().forEach(upkeep::check);
            checkStored();
            lastFailure = null;
        } catch (RuntimeException e) {
            askPeers.compareAndSet(false, catchUp);
            String reason = Futures.reason(e);
            if (!reason.equals(lastFailure)) {
                context.reports()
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
        List<String> due = schedule.takeDuePinned();
        for (String subject : all ? sites.pinned().stream().map(Target::subject).toList() : due) {
            Target target = sites.bySegment(StoreKeys.segment(subject));
            if (target != null && target.origin() == Origin.CONFIGURED) {
                upkeep.check(target);
            }
        }
    }

    private void checkStored() {
        int limit = AT_ONCE + resting.size() + 1;
        List<Schedule.Entry> due = schedule.due(limit);
        backlog = due.size() == limit;
        for (Schedule.Entry entry : due) {
            if (working.size() >= AT_ONCE) {
                backlog = true;
            } else if (!resting.contains(entry.key()) && working.add(entry.key())) {
                context.workers()
                        .call(context.workers().upkeep, () -> look(entry))
                        .thenCompose(planned -> planned)
                        .thenRun(() -> schedule.done(entry))
                        .whenComplete((done, error) -> finish(entry, error));
            }
        }
    }

    private CompletableFuture<?> look(Schedule.Entry entry) {
        Target target = catalog.current(entry.segment());
        if (target == null) {
            leftovers.clear(entry.segment());
        }
        return target == null || target.isPinned() ? completedFuture(true) : upkeep.check(target);
    }

    private void finish(Schedule.Entry entry, @Nullable Throwable error) {
        if (error != null) {
            boolean locked = Futures.unwrap(error) instanceof RecordLockedException;
            if (locked) {
                context.reports().setback(entry.segment(), error, context.now().plus(WHILE_LOCKED), true);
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
