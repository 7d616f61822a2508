package dev.greenlock.benchmarks;

import java.time.Duration;

/**
 * How much is measured.
 *
 * @param handshakes in one round
 * @param requests in all, after as many to warm up
 * @param fewer stored certificates in the smaller store, and {@code more} in the larger
 */
record Sizes(
        int rounds,
        int firstVisits,
        int burst,
        int burstRounds,
        int warmHandshakes,
        int handshakes,
        int requests,
        int parked,
        int fewer,
        int more,
        Duration idle) {

    static final Sizes FULL =
            new Sizes(5, 21, 500, 3, 20_000, 1500, 360_000, 1000, 10_000, 100_000, Duration.ofMinutes(10));
    static final Sizes QUICK = new Sizes(1, 5, 60, 1, 500, 300, 8000, 200, 500, 2000, Duration.ofSeconds(30));
}
