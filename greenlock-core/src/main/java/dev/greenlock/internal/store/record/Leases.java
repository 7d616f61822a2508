package dev.greenlock.internal.store.record;

import dev.greenlock.internal.support.Threads;
import dev.greenlock.spi.CertificateStore;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Hands out leases, keeps the open ones alive, and releases them at shutdown. */
public final class Leases implements AutoCloseable {

    public static final Duration DURATION = Duration.ofSeconds(15);

    private final Duration duration;
    private final Set<Lease> open = ConcurrentHashMap.newKeySet();
    private final ScheduledThreadPoolExecutor timer = Threads.timer("lease-timer");
    // Several threads, so that one call that hangs does not cost the other leases.
    private final ThreadPoolExecutor workers = Threads.pool("lease", 4, 10_000);
    private final AtomicBoolean ticking = new AtomicBoolean();
    private volatile boolean closed;

    public Leases(Duration duration) {
        this.duration = duration;
    }

    @Nullable
    Lease tryAcquire(CertificateStore store, String name) {
        Lease lease = new Lease(store, name, duration, open::remove);
        if (!closed && !lease.isHeld()) {
            return null;
        }
        open.add(lease);
        if (closed || !keepTicking()) {
            lease.close();
            throw new StoreException("The lease " + name + " was not taken: the application is shutting down.");
        }
        return lease;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // It ends with the timer.
    private boolean keepTicking() {
        try {
            if (ticking.compareAndSet(false, true)) {
                long period = duration.toMillis() / 4;
                timer.scheduleWithFixedDelay(this::extendAll, period, period, TimeUnit.MILLISECONDS);
            }
            return true;
        } catch (RejectedExecutionException shutDown) {
            return false;
        }
    }

    private void extendAll() {
        for (Lease lease : open) {
            try {
                workers.execute(lease::extend);
            } catch (RejectedExecutionException fullOrShutDown) {
                return;
            }
        }
    }

    /** Gives the releases two seconds: a store that is down must not hold up the shutdown. */
    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        timer.shutdownNow();
        workers.getQueue().clear();
        open.stream().limit(5_000).forEach(lease -> workers.execute(lease::close));
        workers.shutdown();
        try {
            workers.awaitTermination(2, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        workers.shutdownNow();
    }
}
