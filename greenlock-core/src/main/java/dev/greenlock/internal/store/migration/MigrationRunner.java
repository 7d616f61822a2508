package dev.greenlock.internal.store.migration;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.support.Threads;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Runs each store's one-off work in the background, again and again until it is done. */
public final class MigrationRunner implements AutoCloseable {

    private static final Log log = LogFactory.getLog(MigrationRunner.class);
    private static final int RETRY_SECONDS = 5;

    private final ScheduledThreadPoolExecutor timer = Threads.timer("store");

    public MigrationRunner() {
        timer.setKeepAliveTime(RETRY_SECONDS * 2L, TimeUnit.SECONDS);
        timer.allowCoreThreadTimeOut(true);
    }

    public void run(BooleanSupplier job) {
        schedule(job, 0, false);
    }

    @SuppressWarnings("FutureReturnValueIgnored") // The attempt reports its own failure.
    private void schedule(BooleanSupplier job, int seconds, boolean warned) {
        try {
            timer.schedule(() -> attempt(job, warned), seconds, TimeUnit.SECONDS);
        } catch (RejectedExecutionException shutDown) {
            // The next start resumes it.
        }
    }

    private void attempt(BooleanSupplier job, boolean warned) {
        try {
            if (!job.getAsBoolean()) {
                schedule(job, RETRY_SECONDS, warned);
            }
        } catch (RecordLockedException e) {
            log.error(e.getMessage());
        } catch (RuntimeException e) {
            if (!warned && !timer.isShutdown()) {
                log.warn(
                        Printable.cause(e) + " Trying again every " + RETRY_SECONDS + " s.",
                        e instanceof StoreException ? null : e);
            }
            schedule(job, RETRY_SECONDS, true);
        }
    }

    @Override
    public void close() {
        timer.shutdownNow();
        try {
            timer.awaitTermination(2, TimeUnit.SECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
