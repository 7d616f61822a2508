package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.DomainStatus.State;
import dev.greenlock.GreenlockEvent.Expiring;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.MovedAway;
import dev.greenlock.GreenlockEvent.NamesOmitted;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.TestApp;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Names that only the CA finds fault with. */
class PartialCertificatesIT extends LocalCaFlow {

    private static final Site PAIR = Site.of("a.test", "www.a.test");

    @BeforeEach
    void oneChallengeType() {
        builder.approver(request -> Approval.allow(PAIR)).properties("greenlock.challenges=http-01");
    }

    @ParameterizedTest
    @EnumSource(names = {"CONFIGURED", "ADDED", "ON_DEMAND"})
    void aFirstCertificateLeavesOutTheNameThatFailsWhichJoinsLater(SiteStatus.Origin origin) {
        ca.faults().failValidation("www.a.test", null, "unauthorized");
        try (TestApp app = builder.domains(origin == SiteStatus.Origin.CONFIGURED ? "a.test,www.a.test" : "")
                .start()) {
            if (origin == SiteStatus.Origin.ADDED) {
                join(app.greenlock().add(PAIR));
            }
            assertThat(inService(app, "a.test").names()).containsExactly("a.test");
            assertThat(app.awaitEvent(NamesOmitted.class, "a.test").omitted()).containsExactly("www.a.test");
            assertThat(app.greenlock().status("a.test").state()).isEqualTo(State.ACTIVE);
            assertThat(app.greenlock().status("www.a.test").state()).isEqualTo(State.POINTS_ELSEWHERE);

            ca.faults().reset();
            clock.advance(Duration.ofSeconds(65));

            assertThat(app.awaitEvent(Renewed.class, "a.test").certificate().names())
                    .containsExactlyInAnyOrderElementsOf(PAIR.names());
            assertThat(app.greenlock().status().get(0).omittedNames()).isEmpty();
        }
    }

    @Test
    void aNameThatTheCaRefusesToIssueForIsLeftOutToo() {
        ca.faults()
                .reply(ProblemReply.of(400, "rejectedIdentifier", "Cannot issue for \"www.a.test\": policy")
                        .on(RequestKind.NEW_ORDER)
                        .forName("www.a.test"));
        try (TestApp app = builder.start()) {
            assertThat(inService(app, "a.test").names()).containsExactly("a.test");
        }
    }

    @Test
    void aPropertyMakesItAllOrNothing() {
        ca.faults().failValidation("www.a.test", null);
        try (TestApp app =
                builder.properties("greenlock.partial-certificates=false").start()) {
            assertThatThrownBy(() -> inService(app, "a.test")).hasMessageContaining("validation of www.a.test failed");
            assertThat(ca.issued()).isEmpty();
        }
    }

    @Test
    void aNameThatKeepsFailingCostsOneValidationForEachStepOfTheBackoffAndNoCertificate() {
        ca.faults().failValidation("www.a.test", null);
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            for (int visit = 0; visit < 30; visit++) {
                clock.advance(Duration.ofMinutes(1));
                assertThat(join(app.greenlock().get("www.a.test").exceptionally(held -> Optional.empty())))
                        .isEmpty();
            }

            assertThat(failedValidations())
                    .as("at once, after a minute, and after ten more")
                    .isEqualTo(3);
            assertThat(ca.issued()).hasSize(1);
            assertThat(app.events(NamesOmitted.class)).hasSize(1);
        }
    }

    @Test
    void aRenewalDropsANameOnlyOnceTheOthersAreAtRisk() {
        try (TestApp app = builder.start()) {
            CertificateInfo both = inService(app, "a.test");
            ca.faults().failValidation("www.a.test", null);

            clock.advance(Duration.ofDays(65));
            awaitFailure(app, "a.test", 1);
            soon().until(() -> app.greenlock().status("a.test").state() == State.RENEWAL_FAILING);
            assertThat(inService(app, "www.a.test")).isEqualTo(both);
            assertThat(app.greenlock().status("a.test").action()).isEmpty();
            assertThat(app.greenlock().status("www.a.test").action()).isPresent();

            clock.advance(Duration.ofDays(8));
            assertThat(app.awaitEvent(Renewed.class, "a.test").certificate().names())
                    .containsExactly("a.test");
            assertThat(app.events(Expiring.class)).isEmpty();
        }
    }

    @Test
    void aSiteThatGainsAFailingNameKeepsItsCertificate() {
        builder.approver(request -> Approval.deny());
        ca.faults().failValidation("www.a.test", null);
        try (TestApp app = builder.start()) {
            CertificateInfo first = join(app.greenlock().add(Site.of("a.test"))).info();

            assertThat(join(app.greenlock().add(PAIR)).info()).isEqualTo(first);

            app.awaitEvent(NamesOmitted.class, "a.test");
            assertThat(ca.issued()).hasSize(1);
        }
    }

    @ParameterizedTest
    @CsvSource({"unauthorized,true", "connection,false"})
    void aTenantWhoseNamesLongPointElsewhereCostsNothingMoreUnlessTheFaultMayBeOurs(String problem, boolean leaves) {
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            ca.faults().failValidation(null, null, problem);
            clock.advance(Duration.ofDays(63));
            awaitFailure(app, "a.test", 1);
            clock.advance(Duration.ofDays(8));
            awaitFailure(app, "a.test", 2);
            if (!leaves) {
                clock.advance(Duration.ofDays(10));
                app.awaitEvent(Expiring.class, "a.test");
                assertThat(app.events(MovedAway.class)).isEmpty();
                return;
            }
            app.awaitEvent(MovedAway.class, "a.test");
            int orders = ca.orders().size();

            clock.advance(Duration.ofDays(15));

            soon().until(() ->
                    app.greenlock().status("a.test").nextAttempt().orElseThrow().isAfter(clock.instant()));
            assertThat(app.greenlock().status("a.test").state()).isEqualTo(State.POINTS_ELSEWHERE);
            assertThat(ca.orders()).hasSize(orders);
            assertThat(app.events(Expiring.class)).isEmpty();
            assertThat(app.events(Failed.class)).hasSize(2);

            ca.faults().reset();
            clock.advance(Duration.ofDays(10));
            // A visit just after a scheduled check gets that check's answer.
            soon().alias("a visit shows that it is back").ignoreExceptions().until(() -> {
                clock.advance(Duration.ofSeconds(21));
                return inService(app, "a.test").notAfter().isAfter(clock.instant());
            });
        }
    }

    @Test
    void aVisitShowsThatATenantHasNotLeftWhenItWasOurOwnProxyThatAnsweredTheCa() {
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            ca.faults().failValidation(null, null, "unauthorized");
            clock.advance(Duration.ofDays(63));
            awaitFailure(app, "a.test", 1);
            clock.advance(Duration.ofDays(8));
            app.awaitEvent(MovedAway.class, "a.test");

            // One visit an hour sets off a check, and that may be folded into a scheduled one.
            soon().pollInterval(Duration.ofSeconds(1)).until(() -> {
                clock.advance(Duration.ofHours(1));
                inService(app, "a.test");
                return app.greenlock().status("a.test").state() == State.RENEWAL_FAILING;
            });
            ca.faults().reset();
            clock.advance(Duration.ofDays(2));
            app.awaitEvent(Renewed.class, "a.test");
        }
    }

    @Test
    void anOmittedNameThatTheApproverDropsIsForgotten() {
        AtomicReference<Site> site = new AtomicReference<>(PAIR);
        builder.approver(request -> Approval.allow(site.get()));
        ca.faults().failValidation("www.a.test", null);
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            app.awaitEvent(NamesOmitted.class, "a.test");
            site.set(Site.of("a.test"));
            clock.advance(Duration.ofSeconds(65));

            soon().until(() -> app.greenlock().status().get(0).omittedNames().isEmpty());
            assertThat(ca.issued()).hasSize(1);
        }
    }
}
