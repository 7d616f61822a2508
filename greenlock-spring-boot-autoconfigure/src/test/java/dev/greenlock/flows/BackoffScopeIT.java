package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.RenewalQuery;
import dev.greenlock.Site;
import dev.greenlock.localca.Garbage;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.TestApp;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** A failure holds back, and is charged for, no more and no less than it should. */
class BackoffScopeIT extends LocalCaFlow {

    @Test
    void theLimitOnNewAccountsHoldsEveryRegistrationAndNoRenewal() {
        builder.approver(request -> Approval.allow(Site.builder(request.serverName())
                .email("ops@" + request.serverName())
                .build()));
        try (TestApp app = builder.start()) {
            inService(app, "old.test");
            ca.faults()
                    .reply(ProblemReply.of(429, "rateLimited", "too many registrations")
                            .retryAfter(Duration.ofMinutes(18))
                            .on(RequestKind.NEW_ACCOUNT));

            assertThatThrownBy(() -> inService(app, "new.test")).hasMessageContaining("too many registrations");
            assertThatThrownBy(() -> inService(app, "newer.test")).hasMessageContaining("too many registrations");

            assertThat(requests(RequestKind.NEW_ACCOUNT)).isEqualTo(2);
            assertThat(join(app.greenlock().renew(RenewalQuery.of("old.test").forced()))
                            .get(0)
                            .error())
                    .isEmpty();
        }
    }

    @Test
    void oneOrdersServerErrorHoldsNoOtherName() {
        ca.faults()
                .reply(ProblemReply.of(500, "serverInternal", "oops")
                        .retryAfter(Duration.ofHours(1))
                        .on(RequestKind.NEW_ORDER)
                        .forName("a.test"));
        try (TestApp app = builder.approver(request -> Approval.allow()).start()) {
            assertThatThrownBy(() -> inService(app, "a.test")).hasMessageContaining("oops");

            assertThat(inService(app, "b.test").names()).containsExactly("b.test");
        }
    }

    @Test
    void theFirstRefusalAfterAnOutageWaitsAMinute() {
        ca.faults().reply(ProblemReply.of(503, "serverInternal", "busy").on(RequestKind.NEW_ORDER));
        try (TestApp app = builder.domains("a.test").start()) {
            passBackoff(app, "a.test", 1);
            passBackoff(app, "a.test", 2);
            assertThat(awaitFailure(app, "a.test", 3).message()).contains("busy");
            ca.faults().reset().failValidation("a.test", null);
            passBackoff(app, "a.test", 3);

            Failed refusal = app.awaitEvents(Failed.class, "a.test", 4).get(3);

            assertThat(refusal.message()).contains("validation");
            assertThat(refusal.nextAttempt().orElseThrow())
                    .isBefore(clock.instant().plusSeconds(80));
        }
    }

    @Test
    void aCertificateThatWasIssuedAndNeverArrivedIsFetchedAgainAndNotOrderedAgain() {
        ca.faults().garbage(Garbage.EMPTY, RequestKind.CERTIFICATE);
        builder.domains("a.test");
        assertThat(lastFailureOfThreeStarts()).contains("downloading the certificate");
        ca.faults().reset();

        try (TestApp app = builder.start()) {
            assertThat(ca.issued())
                    .containsExactly(inService(app, "a.test").chain().get(0));
        }
    }

    @Test
    void aRefusedFinalizationIsNoDuplicate() {
        ca.faults().reply(ProblemReply.of(500, "serverInternal", "oops").on(RequestKind.FINALIZE));
        builder.domains("a.test").properties("greenlock.acme.limits.duplicates=2");

        assertThat(lastFailureOfThreeStarts()).contains("oops").doesNotContain("held back");
    }

    private String lastFailureOfThreeStarts() {
        String last = "";
        for (int start = 0; start < 3; start++) {
            try (TestApp app = builder.start()) {
                last = app.awaitEvent(Failed.class, "a.test").message();
            }
            clock.advance(Duration.ofSeconds(10));
        }
        return last;
    }
}
