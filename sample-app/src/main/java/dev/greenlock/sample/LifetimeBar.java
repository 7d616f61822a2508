package dev.greenlock.sample;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** The bar on the page. Positions are percentages of the certificate's lifetime. */
record LifetimeBar(
        String start,
        String end,
        long used,
        String left,
        @Nullable Renewal renewal) {

    record Renewal(String time, long position, String label) {

        /** Keeps the label on the page when the mark is near an end of the bar. */
        String anchor() {
            return position < 25 ? "start" : position > 75 ? "end" : "middle";
        }
    }

    static LifetimeBar of(Instant start, Instant end, @Nullable Instant renewAt, Instant now) {
        String left = now.isBefore(end) ? TimeText.roughly(Duration.between(now, end)) + " left" : "Expired";
        Renewal renewal = null;
        if (renewAt != null) {
            String label = now.isBefore(renewAt)
                    ? "Renews in " + TimeText.roughly(Duration.between(now, renewAt))
                    : "Renewal is due";
            renewal = new Renewal(TimeText.format(renewAt), position(renewAt, start, end), label);
        }
        return new LifetimeBar(TimeText.format(start), TimeText.format(end), position(now, start, end), left, renewal);
    }

    private static long position(Instant time, Instant start, Instant end) {
        double whole = Math.max(1, Duration.between(start, end).toMillis());
        long percent = Math.round(100 * Duration.between(start, time).toMillis() / whole);
        return Math.max(0, Math.min(100, percent));
    }
}
