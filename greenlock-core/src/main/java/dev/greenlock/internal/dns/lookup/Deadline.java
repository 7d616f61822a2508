package dev.greenlock.internal.dns.lookup;

import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** The end of a wait. It counts elapsed time, so a clock that jumps neither cuts it short nor draws it out. */
public final class Deadline {

    private final long end;

    private Deadline(long end) {
        this.end = end;
    }

    public static Deadline in(Duration time) {
        return new Deadline(System.nanoTime() + time.toNanos());
    }

    public boolean passed() {
        return end - System.nanoTime() <= 0;
    }

    public Duration left() {
        return Duration.ofNanos(Math.max(0, end - System.nanoTime()));
    }

    /** For sockets, to which 0 would mean for ever. */
    public int millis() {
        return (int) Math.min(Integer.MAX_VALUE, Math.max(1, left().toMillis()));
    }

    /** What is left, but no more than the given time. */
    public Duration atMost(Duration time) {
        Duration left = left();
        return left.compareTo(time) < 0 ? left : time;
    }

    public static void pause(Duration time) {
        try {
            TimeUnit.NANOSECONDS.sleep(time.toNanos());
        } catch (InterruptedException e) {
            throw DnsException.interrupted();
        }
    }

    /** A duration as it is written in a property. */
    public static String text(Duration time) {
        return time.toMillis() % 1000 == 0 ? time.toSeconds() + "s" : time.toMillis() + "ms";
    }
}
