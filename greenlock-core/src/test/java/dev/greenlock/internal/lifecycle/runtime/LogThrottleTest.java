package dev.greenlock.internal.lifecycle.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.testing.MovableClock;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class LogThrottleTest {

    private final MovableClock clock = new MovableClock();
    private final LogThrottle throttle = new LogThrottle(1, clock);

    @Test
    void theMinuteBeginsWithItsFirstLine() {
        clock.moveTo(Instant.parse("2030-01-01T12:00:58Z"));
        assertThat(throttle.take()).isEmpty();
        clock.advance(Duration.ofSeconds(5));
        assertThat(throttle.take()).isNull();
        clock.advance(Duration.ofSeconds(55));
        assertThat(throttle.take()).isEqualTo(" (1 more such lines were left out.)");
    }

    @Test
    void aClockThatGoesBackDoesNotSilenceTheLog() {
        assertThat(throttle.take()).isEmpty();
        clock.advance(Duration.ofHours(-1));
        assertThat(throttle.take()).isEmpty();
    }
}
