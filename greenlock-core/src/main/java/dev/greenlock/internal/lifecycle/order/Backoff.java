package dev.greenlock.internal.lifecycle.order;

import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;

import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** How long a site waits after each kind of failure. */
enum Backoff {
    /** As Let's Encrypt advises. */
    REFUSAL(ofMinutes(1), ofMinutes(10), ofMinutes(100), Duration.ofDays(1)),
    /** Asking a CA that is down uses up no limit. */
    OUTAGE(ofSeconds(5), ofSeconds(15), ofMinutes(1), ofMinutes(3), ofMinutes(10), ofMinutes(30)),
    /** The store or the approver failed. */
    OWN_FAULT(ofSeconds(2), ofSeconds(4), ofSeconds(10), ofSeconds(20), ofMinutes(1));

    @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable.
    private final List<Duration> steps;

    Backoff(Duration... steps) {
        this.steps = List.of(steps);
    }

    /** The wait after one more failure. A short-lived certificate cannot wait long. */
    Duration after(int earlierFailures, @Nullable StoredCertificate current) {
        Duration step = steps.get(Math.min(earlierFailures, steps.size() - 1));
        return current == null
                ? step
                : Times.min(
                        step,
                        Times.max(
                                ofSeconds(1),
                                Lifetime.of(current.info()).length().dividedBy(20)));
    }
}
