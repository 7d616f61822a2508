package dev.greenlock.internal.acme.http;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.testing.MovableClock;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
class RequestPacerTest {

    private final MovableClock clock = new MovableClock();
    private final Instant now = clock.instant();
    private final RequestPriority visitor = RequestPriority.ofOrder(now, null);
    private final RequestPriority advice = RequestPriority.advice(now);

    @ParameterizedTest
    @CsvSource({"acme-v02.api.letsencrypt.org, 125", "ACME.zerossl.com, 7", "ca.test, 2147483647"})
    void theRateStartsAsPublished(String host, int rate) {
        assertThat(new RequestPacer(
                                PublishedRate.of(URI.create("https://" + host)).requests(), clock)
                        .rate())
                .isEqualTo(rate);
    }

    @Test
    void theRateFallsToWhatWasTakenAndClimbsBackToThePublishedOne() throws IOException {
        RequestPacer pacer = new RequestPacer(125, clock);
        List<RequestPacer.Permit> burst = new ArrayList<>();
        for (int i = 0; i < 40; i++) {
            burst.add(pacer.acquire(visitor));
        }

        burst.subList(12, 40).forEach(pacer::refused);

        assertThat(pacer.rate()).isEqualTo(12);
        clock.advance(Duration.ofSeconds(10));
        assertThat(pacer.rate()).isBetween(13, 30);
        clock.advance(Duration.ofMinutes(2));
        assertThat(pacer.rate()).isEqualTo(125);
    }

    @Test
    void adviceStopsAtHalfOfTheRateAndOrdersStillGetAllOfItWithoutWaiting() throws Exception {
        RequestPacer pacer = new RequestPacer(10, clock);
        List<RequestPacer.Permit> held = new ArrayList<>();
        for (int i = 0; i < 5; i++) {
            held.add(pacer.acquire(advice));
        }
        FutureTask<RequestPacer.Permit> sixth = new FutureTask<>(() -> pacer.acquire(advice));
        Thread waiter = new Thread(sixth);
        // While this thread has the pacer, it can keep the permits from running out.
        synchronized (pacer) {
            waiter.start();
            while (waiter.getState() != Thread.State.TIMED_WAITING && !sixth.isDone()) {
                held.forEach(pacer::answered);
                pacer.wait(1);
            }
            assertThat(sixth).isNotDone();
            assertThat(pacer.hasRoomFor(10)).isTrue();
            for (int i = 0; i < 10; i++) {
                held.add(pacer.acquire(visitor));
            }
            assertThat(sixth).isNotDone();
        }
        held.forEach(pacer::release);
        assertThat(sixth.get()).isNotNull();
    }

    @Test
    void aMillionNamesFitIntoAdvicesShareOfLetsEncrypt() {
        int rate = PublishedRate.of(URI.create("https://acme-v02.api.letsencrypt.org"))
                .requests();

        assertThat(new RequestPacer(rate, clock).adviceRate()
                        * Duration.ofHours(6).toSeconds())
                .isGreaterThan(1_000_000);
    }

    @Test
    void refusedAdviceSlowsOnlyAdviceWhichKeepsToHalfOfWhatWasTakenForTenMinutes() throws IOException {
        RequestPacer pacer = new RequestPacer(125, clock);
        List<RequestPacer.Permit> burst = new ArrayList<>();
        for (int i = 0; i < 40; i++) {
            burst.add(pacer.acquire(advice));
        }
        burst.subList(12, 40).forEach(pacer::refused);

        assertThat(pacer.rate()).isEqualTo(125);
        clock.advance(Duration.ofMinutes(9));
        assertThat(pacer.adviceRate()).isEqualTo(6);
        clock.advance(Duration.ofMinutes(4));
        assertThat(pacer.adviceRate()).isEqualTo(62);
    }

    @Test
    void aRefusedOrderSlowsAdviceTooButNeverStopsIt() throws IOException {
        RequestPacer pacer = new RequestPacer(PublishedRate.UNLIMITED, clock);
        for (int expected : new int[] {4, 2, 1, 1}) {
            pacer.refused(pacer.acquire(visitor));
            assertThat(pacer.adviceRate()).isEqualTo(expected);
        }
    }

    @Test
    void refusalsInARowHalveTheRateDownToTwo() throws IOException {
        RequestPacer pacer = new RequestPacer(PublishedRate.UNLIMITED, clock);
        for (int expected : new int[] {8, 4, 2, 2}) {
            pacer.refused(pacer.acquire(visitor));
            assertThat(pacer.rate()).isEqualTo(expected);
        }
    }

    @Test
    void renewalsNearExpiryGoFirstThenOrdersByAgeAndAdviceLast() throws Exception {
        List<RequestPriority> urgentFirst = List.of(
                RequestPriority.ofOrder(now.plusSeconds(9), now.plusSeconds(3600)),
                RequestPriority.ofOrder(now.plusSeconds(8), now.plus(Duration.ofDays(2))),
                visitor,
                RequestPriority.ofOrder(now.plusSeconds(1), now.plus(Duration.ofDays(30))),
                RequestPriority.background(now.minusSeconds(60)),
                RequestPriority.advice(now.minusSeconds(120)));
        RequestPacer pacer = new RequestPacer(1, clock);
        RequestPacer.Permit held = pacer.acquire(visitor);
        List<RequestPriority> served = new CopyOnWriteArrayList<>();
        for (int i = urgentFirst.size() - 1; i >= 0; i--) {
            RequestPriority priority = urgentFirst.get(i);
            Thread waiter = new Thread(new FutureTask<>(() -> {
                RequestPacer.Permit permit = pacer.acquire(priority);
                served.add(priority);
                pacer.release(permit);
                return permit;
            }));
            pacer.answered(held);
            waiter.start();
            soon().until(() -> waiter.getState() == Thread.State.TIMED_WAITING);
        }

        pacer.release(held);

        soon().until(() -> served.size() == urgentFirst.size());
        assertThat(served).isEqualTo(urgentFirst);
    }
}
