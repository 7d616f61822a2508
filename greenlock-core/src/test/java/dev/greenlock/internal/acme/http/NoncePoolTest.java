package dev.greenlock.internal.acme.http;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.testing.MovableClock;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class NoncePoolTest {

    private final MovableClock clock = new MovableClock();
    private final NoncePool pool = new NoncePool(1, clock);

    @Test
    void theNewestIsUsedEvenWhenThePoolIsFullAndAStaleOneNever() throws IOException {
        IntStream.rangeClosed(1, 100).forEach(i -> pool.add("n" + i));
        assertThat(pool.take()).isEqualTo("n100");

        clock.advance(Duration.ofMinutes(10));

        assertThat(pool.take()).isNull();
    }

    @Test
    void beyondTheCasRateForNoncesARequestTakesOneThatAnAnswerBrings() throws Exception {
        FutureTask<String> second = new FutureTask<>(() -> {
            pool.take();
            return pool.take();
        });
        Thread waiter = new Thread(second);
        waiter.start();
        while (waiter.isAlive() && waiter.getState() != Thread.State.TIMED_WAITING) {
            Thread.onSpinWait();
        }

        pool.add("brought");

        assertThat(second.get()).isEqualTo("brought");
    }
}
