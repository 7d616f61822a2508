package dev.greenlock.internal.lifecycle.runtime;

import java.time.Clock;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Allows so many log lines of one kind a minute, counted from the first of them. */
public final class LogThrottle {

    private final int perMinute;
    private final Clock clock;
    private Instant minuteEnds = Instant.EPOCH;
    private int used;
    private long skipped;

    public LogThrottle(int perMinute, Clock clock) {
        this.perMinute = perMinute;
        this.clock = clock;
    }

    /** Null if the line must be left out; else what to append to it. */
    public synchronized @Nullable String take() {
        Instant now = clock.instant();
        Instant inAMinute = now.plusSeconds(60);
        // Or the clock has gone back.
        if (!now.isBefore(minuteEnds) || inAMinute.isBefore(minuteEnds)) {
            minuteEnds = inAMinute;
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
