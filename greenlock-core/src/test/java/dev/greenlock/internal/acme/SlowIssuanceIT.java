package dev.greenlock.internal.acme;

import static dev.greenlock.internal.acme.OrderFixtures.failure;
import static dev.greenlock.internal.acme.OrderFixtures.request;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SlowIssuanceIT extends WithLocalCa {

    private OrderFixtures.Steps steps;

    @BeforeEach
    void listen() {
        steps = new OrderFixtures.Steps();
    }

    @Test
    void letsEncryptsThreeSecondsAreWaitedOutWithOnePoll() {
        ca.faults().processing(Duration.ofSeconds(1));
        long polls = count(RequestKind.ORDER);

        assertThat(order("a.test").info().names()).containsExactly("a.test");
        assertThat(count(RequestKind.ORDER)).isEqualTo(polls + 1);
    }

    @Test
    void anOrderThatStaysProcessingIsLeftAndEachCollectionTakesOneLook() {
        ca.faults().processing(Duration.ofHours(1), Duration.ofSeconds(1));
        leave();
        int requests = ca.requests().size();

        failure(Kind.PROCESSING, () -> client.collect(account, steps.pending, steps));

        assertThat(ca.requests()).hasSize(requests + 1);
        assertThat(steps.notIssued).isZero();
    }

    @Test
    void aLongerWaitIsThrownAtOnceAndTimesAreByTheLocalClock() {
        ca.faults().processing(Duration.ofHours(1), Duration.ofMinutes(10));
        clock.advance(Duration.ofDays(400));
        long polls = count(RequestKind.ORDER);

        AcmeException failure = leave();

        Instant now = clock.instant();
        assertThat(failure.retryAfter()).isBetween(now.plusSeconds(500), now.plusSeconds(600));
        assertThat(steps.pending.expires()).isBetween(now, now.plus(Duration.ofDays(8)));
        assertThat(count(RequestKind.ORDER)).isEqualTo(polls);
    }

    @ParameterizedTest
    @CsvSource({"404, malformed, 1", "503, serverInternal, 0"})
    void onlyAnOrderThatIsGoneCountsAsNotIssued(int status, String type, int notIssued) {
        ca.faults().processing(Duration.ofHours(1), Duration.ofMinutes(10));
        leave();
        ca.faults().reply(ProblemReply.of(status, type, "no").on(RequestKind.ORDER));

        failure(Kind.UNAVAILABLE, () -> client.collect(account, steps.pending, steps));

        assertThat(steps.notIssued).isEqualTo(notIssued);
    }

    @Test
    void aLimitOnLookingAtAnOrderIsNoRefusalOfTheSite() {
        ca.faults().processing(Duration.ofHours(1), Duration.ofMinutes(10));
        leave();
        ca.faults().reply(ProblemReply.of(429, "rateLimited", "no").retryAfter(Duration.ofHours(1)));

        failure(Kind.UNAVAILABLE, () -> client.collect(account, steps.pending, steps));
    }

    @Test
    void anOrderThatIsInvalidWhenCollectedWasNotIssued() throws Exception {
        try (ScriptedCa scripted = new ScriptedCa("127.0.0.1");
                AcmeClient collector = scripted.client(OrderFixtures.LONG)) {
            scripted.on("/order", scripted.json(200, "{'status': 'invalid'}"));
            PendingOrder order =
                    new PendingOrder(scripted.url("/order"), scripted.keys, List.of("a.test"), Instant.MAX);

            assertThat(failure(Kind.UNAVAILABLE, () -> collector.collect(account, order, steps)))
                    .hasMessageContaining("the order is invalid");
            assertThat(steps.notIssued).isOne();
        }
    }

    private AcmeException leave() {
        return failure(Kind.PROCESSING, () -> client.order(account, request(http(), steps, "a.test")));
    }
}
