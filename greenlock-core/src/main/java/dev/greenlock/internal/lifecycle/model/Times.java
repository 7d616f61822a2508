package dev.greenlock.internal.lifecycle.model;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;

/** Arithmetic and wording for times. */
public final class Times {

    private static final DateTimeFormatter READABLE =
            DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss 'UTC'").withZone(ZoneOffset.UTC);

    /** For keys that are listed in order of time, in folders of a day and an hour. */
    public static final DateTimeFormatter SORTABLE =
            DateTimeFormatter.ofPattern("uuuuMMdd/HH/mmss").withZone(ZoneOffset.UTC);

    /** Of every text that {@link #SORTABLE} makes. */
    public static final int SORTABLE_LENGTH = "20260101/00/0000".length();

    private Times() {}

    public static <T extends Comparable<T>> T min(T a, T b) {
        return a.compareTo(b) <= 0 ? a : b;
    }

    public static <T extends Comparable<T>> T max(T a, T b) {
        return a.compareTo(b) >= 0 ? a : b;
    }

    /** Half a step to a step and a half from now, on a grid, so that instances which retry one site agree on when. */
    public static Instant inAbout(Duration step, Instant now) {
        long millis = step.toMillis();
        return Instant.ofEpochMilli(((now.toEpochMilli() + millis / 2) / millis + 1) * millis);
    }

    /** Whether a time that was "now" when it was noted has yet to come, so that the clock must have gone back. */
    public static boolean isAhead(Instant noted, Instant now) {
        return noted.isAfter(now.plusSeconds(60));
    }

    public static String readable(Instant time) {
        return READABLE.format(time);
    }
}
