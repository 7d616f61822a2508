package dev.greenlock.sample;

import static java.time.temporal.ChronoUnit.DAYS;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LifetimeBarTest {

    @ParameterizedTest
    @CsvSource({
        "-5, 0, 95 days left, Renews in 65 days",
        "45, 50, 45 days left, Renews in 15 days",
        "89, 99, 24 hours left, Renewal is due",
        "95, 100, Expired, Renewal is due"
    })
    void theBarFillsWithAgeAndNeverOverflows(int day, long used, String left, String label) {
        Instant start = Instant.parse("2030-01-01T00:00:00Z");

        LifetimeBar lifetime = LifetimeBar.of(start, start.plus(90, DAYS), start.plus(60, DAYS), start.plus(day, DAYS));

        assertThat(lifetime.used()).isEqualTo(used);
        assertThat(lifetime.left()).isEqualTo(left);
        assertThat(lifetime.renewal()).isEqualTo(new LifetimeBar.Renewal("2 Mar 2030, 00:00:00 UTC", 67, label));
    }
}
