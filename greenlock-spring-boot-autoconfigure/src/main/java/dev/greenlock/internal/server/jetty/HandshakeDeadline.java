package dev.greenlock.internal.server.jetty;

import java.util.concurrent.TimeUnit;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.util.thread.Scheduler;
import org.jspecify.annotations.Nullable;

/** Closes a connection that takes too long to open. Jetty's idle timeout would let a client trickle for ever. */
final class HandshakeDeadline {

    private final Scheduler scheduler;
    private final EndPoint socket;
    private long nanosLeft;
    private long startedAt;
    private Scheduler.@Nullable Task task;

    HandshakeDeadline(Scheduler scheduler, EndPoint socket, long millis) {
        this.scheduler = scheduler;
        this.socket = socket;
        this.nanosLeft = TimeUnit.MILLISECONDS.toNanos(millis);
    }

    /** Goes on with the time that is left. */
    synchronized void start() {
        if (task == null) {
            startedAt = System.nanoTime();
            task = scheduler.schedule(socket::close, nanosLeft, TimeUnit.NANOSECONDS);
        }
    }

    synchronized void stop() {
        if (task != null) {
            task.cancel();
            task = null;
            nanosLeft -= System.nanoTime() - startedAt;
        }
    }
}
