package dev.greenlock.internal.acme.http;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;

/** Requests a second that a CA is thought to take. Once lowered, it climbs back to the published rate. Not thread-safe. */
final class LearnedRate {

    private static final Duration RECOVERY_STEP = Duration.ofSeconds(5);
    private static final Duration FULL_RECOVERY = Duration.ofMinutes(3);

    private final int published;
    private final Duration hold;
    private final Clock clock;
    private int learned;
    private Instant learnedAt = Instant.EPOCH;

    /** @param hold how long it stays low before it begins to climb */
    LearnedRate(int published, Duration hold, Clock clock) {
        this.published = published;
        this.learned = published;
        this.hold = hold;
        this.clock = clock;
    }

    void lowerTo(int rate) {
        learned = Math.min(get(), rate);
        learnedAt = clock.instant();
    }

    int get() {
        Duration climbing = Duration.between(learnedAt, clock.instant()).abs().minus(hold);
        if (climbing.compareTo(FULL_RECOVERY) >= 0) {
            return published;
        }
        long rate = learned;
        for (long step = climbing.dividedBy(RECOVERY_STEP); step > 0; step--) {
            rate += Math.max(1, rate / 4);
        }
        return (int) Math.min(published, rate);
    }
}
