package dev.greenlock.internal.files;

import dev.greenlock.internal.support.Threads;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Polls watches on one thread. The system's change notices would miss a link that is re-pointed further up the path,
 * and anything on a network file system.
 */
public final class FileWatcher implements AutoCloseable {

    private static final Log log = LogFactory.getLog(FileWatcher.class);
    private static final long POLL_MILLIS = 250;

    private final ScheduledExecutorService timer = Threads.timer("files");

    @SuppressWarnings("FutureReturnValueIgnored") // The task catches its own failures, and ends with the timer.
    public void add(FileWatch watch) {
        timer.scheduleWithFixedDelay(() -> poll(watch), POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
    }

    private static void poll(FileWatch watch) {
        try {
            watch.poll();
        } catch (RuntimeException e) {
            log.error("A problem with a watched file could not be reported", e);
        }
    }

    @Override
    public void close() {
        timer.shutdown();
        try {
            if (!timer.awaitTermination(5, TimeUnit.SECONDS)) {
                timer.shutdownNow();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
