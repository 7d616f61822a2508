package dev.greenlock.internal.lifecycle.runtime;

import java.time.Clock;
import org.jspecify.annotations.Nullable;

/** Allows so many log lines of one kind a minute. */
public final class LogThrottle {

    private final int perMinute;
    private final Clock clock;
    private long minute;
    private int used;
    private long skipped;

    public LogThrottle(int perMinute, Clock clock) {
        this.perMinute = perMinute;
        this.clock = clock;
    }

    /** Null if the line must be left out; else what to append to it. */
    public synchronized @Nullable String take() {
        long now = clock.millis() / 60_000;
        if (now != minute) {
            minute = now;
            used = 0;
        }
        if (used >= perMinute) {
            skipped++;
            return null;
        }
        used++;
        String suffix = skipped == 0 ? "" : " (" + skipped + " more such lines were left out.)";
        skipped = 0;
        return suffix;
    }
}
