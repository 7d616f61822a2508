package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.CertifiedKey;
import dev.greenlock.Site;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.TestApp;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Neither the CA's mistake nor our clock's keeps a site waiting for long. */
class RetryAfterIT extends LocalCaFlow {

    private static final Site SITE = Site.of("a.test");

    @BeforeEach
    void serveAddedSitesOnly() {
        builder.approver(request -> Approval.deny());
    }

    @Test
    void aWaitOfAYearEndsAfterAWeek() {
        try (TestApp app = builder.start()) {
            beToldToWait(app, Duration.ofDays(365));

            clock.advance(Duration.ofDays(6));
            assertHeld(app);
            clock.advance(Duration.ofHours(25));

            assertThat(join(app.greenlock().add(SITE)).info().names()).containsExactly("a.test");
        }
    }

    @Test
    void aWaitThatBeganUnderAClockThatWasAheadKeepsItsLength() {
        clock.advance(Duration.ofDays(30));
        try (TestApp app = builder.start()) {
            beToldToWait(app, Duration.ofHours(3));

            clock.advance(Duration.ofDays(-30));
            assertHeld(app);
            clock.advance(Duration.ofHours(4));

            assertThat(join(app.greenlock().add(SITE)).info().names()).containsExactly("a.test");
        }
    }

    @Test
    void aShorterWaitForARequestThatWasUnderWayDoesNotEndALongerOne() {
        try (TestApp app = builder.start()) {
            join(app.greenlock().add(Site.of("first.test")));
            ca.faults().hang(RequestKind.FINALIZE);
            CompletableFuture<CertifiedKey> underWay = app.greenlock().add(Site.of("b.test"));
            soon().until(() -> requests(RequestKind.FINALIZE) == 2);
            ca.faults()
                    .reply(ProblemReply.of(503, "serverInternal", "too many")
                            .retryAfter(Duration.ofHours(5))
                            .on(RequestKind.NEW_ORDER));
            assertHeld(app);

            ca.faults()
                    .reply(ProblemReply.of(503, "serverInternal", "soon")
                            .retryAfter(Duration.ofMinutes(10))
                            .on(RequestKind.FINALIZE))
                    .release();
            assertThatThrownBy(() -> join(underWay)).hasMessageContaining("soon");
            ca.faults().reset();
            clock.advance(Duration.ofHours(1));

            assertThatThrownBy(() -> join(app.greenlock().add(Site.of("c.test"))))
                    .hasMessageContaining("too many");
        }
    }

    private void beToldToWait(TestApp app, Duration wait) {
        ca.faults()
                .reply(ProblemReply.of(429, "rateLimited", "too many")
                        .retryAfter(wait)
                        .on(RequestKind.NEW_ORDER));
        assertHeld(app);
        ca.faults().reset();
    }

    private static void assertHeld(TestApp app) {
        assertThatThrownBy(() -> join(app.greenlock().add(SITE))).hasMessageContaining("too many");
    }
}
