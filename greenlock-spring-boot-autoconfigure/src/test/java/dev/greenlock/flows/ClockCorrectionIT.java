package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The CA's clock is right throughout, and only ours is set. */
class ClockCorrectionIT {

    private final MovableClock ours = new MovableClock();
    private final MovableClock theirs = new MovableClock();
    private TestApp.Builder builder;
    private LocalCa ca;
    private WatchedStore watched;

    @BeforeEach
    void startCa(@TempDir Path store) {
        watched = new WatchedStore(store);
        builder = TestApp.builder(store)
                .clock(ours)
                .approver(request -> Approval.allow())
                .properties("greenlock.renewal.check-interval=1d");
        ca = builder.startCa(
                LocalCa.builder().clock(theirs).lifetime(Duration.ofMinutes(24)).renewalInfo(false));
    }

    @AfterEach
    void stopCa() {
        ca.close();
    }

    @ParameterizedTest
    @CsvSource({"PT2H,false", "PT2H,true", "-PT2H,false", "-PT2H,true"})
    void aCertificateThatWasObtainedUnderAWrongClockIsRenewedOnceThatIsCorrected(Duration error, boolean whileStopped) {
        ours.advance(error);
        TestApp app = builder.start();
        try {
            LocalCaFlow.inService(app, "a.test");
            soon().until(() -> watched.keys().stream().anyMatch(key -> key.contains("/due/")));
            if (whileStopped) {
                app.close();
            }

            theirs.advance(Duration.ofMinutes(13));
            ours.advance(error.negated().plusMinutes(13));
            app = whileStopped ? builder.start() : app;

            app.awaitEvent(Renewed.class, "a.test");
            assertThat(ca.issued()).hasSize(2);
        } finally {
            app.close();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"failed validation", "Retry-After", "budget"})
    void aWaitThatBeganUnderAFastClockLastsNoLongerForIt(String cause) {
        ours.advance(Duration.ofDays(2));
        try (TestApp app = builder.properties(
                        "greenlock.acme.limits.orders=" + (cause.equals("budget") ? 1 : 100),
                        "greenlock.challenges=http-01")
                .start()) {
            switch (cause) {
                case "failed validation" -> ca.faults().failValidation("a.test", null);
                case "Retry-After" ->
                    ca.faults()
                            .reply(ProblemReply.of(429, "rateLimited", "too many")
                                    .retryAfter(Duration.ofHours(1))
                                    .on(RequestKind.NEW_ORDER));
                default -> {
                    LocalCaFlow.inService(app, "first.test");
                    app.greenlock().remove("first.test");
                }
            }
            join(app.greenlock().announce("a.test"));
            soon().until(() -> app.greenlock().status("a.test").nextAttempt().isPresent());

            ours.advance(Duration.ofDays(-2));
            ca.faults().reset();
            soon().until(() -> app.greenlock()
                    .status("a.test")
                    .nextAttempt()
                    .filter(time -> time.isAfter(ours.instant().plus(Duration.ofHours(4))))
                    .isEmpty());
            ours.advance(Duration.ofHours(4));
            theirs.advance(Duration.ofHours(4));
            app.awaitEvent(Issued.class, "a.test");
        }
    }
}
