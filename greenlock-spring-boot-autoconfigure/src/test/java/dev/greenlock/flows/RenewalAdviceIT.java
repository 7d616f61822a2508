package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.Site;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.PlacedOrder;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.TestApp;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class RenewalAdviceIT extends LocalCaFlow {

    @Test
    void theCaIsAskedAfterIssuanceAndAgainWhenItSaysAndItsWindowDecides() {
        try (TestApp app = builder.domains("a.test").start()) {
            CertificateInfo first = inService(app, "a.test");
            awaitAdvice(1);
            Instant start = clock.instant().plus(Duration.ofDays(2));
            ca.faults().renewalWindow(first.chain().get(0), start, start.plus(Duration.ofDays(1)));

            clock.advance(Duration.ofHours(5));
            steadily().until(() -> requests(RequestKind.RENEWAL_INFO) == 1);
            clock.advance(Duration.ofHours(2));
            soon().until(() ->
                    app.greenlock().status().get(0).renewAt().orElseThrow().isBefore(start.plus(Duration.ofDays(1))));
            Instant chosen = app.greenlock().status().get(0).renewAt().orElseThrow();
            assertThat(chosen).isAfterOrEqualTo(start.minusSeconds(1));

            clock.moveTo(chosen.minusSeconds(600));
            steadily().until(() -> ca.orders().size() == 1);
            assertThat(app.greenlock().status().get(0).renewAt()).contains(chosen);
            clock.moveTo(chosen.plusSeconds(2));
            app.awaitEvent(Renewed.class, "a.test");
            assertThat(ca.orders().get(1).replaces()).isEqualTo(first.chain().get(0));
        }
    }

    @Test
    void aPastWindowMeansNowEvenWithRenewWithinAndAnInvalidOneIsIgnored() {
        try (TestApp app = builder.domains("a.test")
                .properties("greenlock.renewal.renew-within=10d")
                .start()) {
            X509Certificate first = inService(app, "a.test").chain().get(0);
            awaitAdvice(1);
            Instant past = clock.instant().minusSeconds(7200);

            ca.faults().renewalWindow(first, past, past);
            clock.advance(Duration.ofHours(7));
            awaitAdvice(2);
            steadily().until(() -> ca.orders().size() == 1);

            ca.faults().renewalWindow(first, past, past.plusSeconds(60));
            clock.advance(Duration.ofHours(7));
            app.awaitEvent(Renewed.class, "a.test");
        }
    }

    @Test
    void adviceThatHasFailedForADayIsWarnedAboutOnce(CapturedOutput output) {
        ca.faults().reply(ProblemReply.of(404, "malformed", "no such thing").on(RequestKind.RENEWAL_INFO));
        try (TestApp app = builder.domains("a.test").start()) {
            inService(app, "a.test");
            awaitAdvice(1);
            clock.advance(Duration.ofHours(20));
            awaitAdvice(2);
            assertThat(output.getAll()).doesNotContain("has given no renewal advice");

            for (int asked = 3; asked <= 4; asked++) {
                clock.advance(Duration.ofHours(20));
                awaitAdvice(asked);
            }

            assertThat(output.getAll())
                    .containsOnlyOnce("has given no renewal advice")
                    .contains("no such thing");
        }
    }

    @Test
    void aRefusedReplacesIsOrderedAgainWithoutIt() {
        try (TestApp app = builder.domains("a.test").start()) {
            inService(app, "a.test");
            ca.faults()
                    .reply(ProblemReply.of(409, "alreadyReplaced", "done before")
                            .on(RequestKind.NEW_ORDER)
                            .times(1));

            clock.advance(Duration.ofDays(70));

            app.awaitEvent(Renewed.class, "a.test");
            assertThat(ca.orders().get(1).replaces()).isNull();
            assertThat(app.events(Failed.class)).isEmpty();
        }
    }

    @Test
    void aProfileIsKeptAcrossRenewalsAndRestarts() {
        try (TestApp app = builder.approver(request -> Approval.deny()).start()) {
            join(app.greenlock()
                    .add(Site.builder("a.test").profile("shortlived").build()));
        }
        clock.advance(Duration.ofHours(100));
        try (TestApp app = builder.start()) {
            CertificateInfo renewed = app.awaitEvent(Renewed.class, "a.test").certificate();

            assertThat(ca.orders()).extracting(PlacedOrder::profile).containsExactly("shortlived", "shortlived");
            assertThat(Duration.between(renewed.notBefore(), renewed.notAfter()))
                    .isBetween(Duration.ofHours(159), Duration.ofHours(160));
        }
    }

    @Test
    void theUserAgentNamesTheLibraryAndTheApplication() {
        try (TestApp app = builder.domains("a.test")
                .properties("spring.application.name=My Shop")
                .start()) {
            inService(app, "a.test");

            assertThat(ca.requests())
                    .isNotEmpty()
                    .allMatch(request -> request.userAgent().matches("greenlock-spring-boot/\\S+ My-Shop"));
        }
    }

    @Test
    void aNewAddressKeepsEveryAccountAndEverySiteRenewing() {
        try (TestApp app = builder.domains("a.test").start()) {
            inService(app, "a.test");
        }
        clock.advance(Duration.ofDays(70));

        try (TestApp app = builder.properties("greenlock.email=ops@a.test").start()) {
            app.awaitEvent(Renewed.class, "a.test");

            assertThat(ca.accounts()).hasSize(2);
            assertThat(app.events(Failed.class)).isEmpty();
        }
    }

    @Test
    void anAdvisedRenewalIsNotHeldBackByTheBudgetOfDuplicates() {
        builder.domains("a.test").properties("greenlock.acme.profile=shortlived", "greenlock.acme.limits.duplicates=1");
        try (TestApp app = builder.start()) {
            awaitAdvice(1);

            clock.moveTo(app.greenlock().status().get(0).renewAt().orElseThrow().plusSeconds(2));

            app.awaitEvent(Renewed.class, "a.test");
            assertThat(app.events(Failed.class)).isEmpty();
        }
    }

    @Test
    void aRenewalAfterTheWindowHasClosedIsNotExempt() {
        try (TestApp app = builder.domains("a.test")
                .properties("greenlock.acme.limits.duplicates=1")
                .start()) {
            X509Certificate first = inService(app, "a.test").chain().get(0);
            awaitAdvice(1);
            ca.faults().renewalWindow(first, clock.instant(), clock.instant().plusSeconds(60));

            clock.advance(Duration.ofHours(7));

            assertThat(app.awaitEvent(Failed.class, "a.test").message()).contains("limits.duplicates");
        }
    }

    @ParameterizedTest
    @CsvSource({"renew-within,10", "renew-by,45"})
    void withoutAdviceTheBoundsMoveTheRenewal(String bound, int days) {
        ca.close();
        ca = builder.startCa(LocalCa.builder().clock(clock).renewalInfo(false));
        try (TestApp app = builder.domains("a.test")
                .properties("greenlock.renewal." + bound + "=" + days + "d")
                .start()) {
            Instant end = inService(app, "a.test").notAfter();

            assertThat(app.greenlock().status().get(0).renewAt().orElseThrow())
                    .isCloseTo(end.minus(Duration.ofDays(days)), within(1, ChronoUnit.HOURS));
        }
    }

    /** Until the answer is stored too: a clock that moved before then would move the time to ask again. */
    private void awaitAdvice(int requests) {
        Path advice = store.resolve(StoreKeys.folder(ca.directory())).resolve("advice/a.test");
        soon().ignoreExceptions()
                .until(() -> requests(RequestKind.RENEWAL_INFO) == requests
                        && Files.readAllLines(advice).stream()
                                .filter(line -> line.startsWith("ask: "))
                                .anyMatch(
                                        line -> Instant.parse(line.substring(5)).isAfter(clock.instant())));
    }
}
