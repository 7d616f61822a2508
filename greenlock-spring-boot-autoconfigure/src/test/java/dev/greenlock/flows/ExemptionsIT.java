package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.Site;
import dev.greenlock.localca.CaLimit;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.Eventually;
import dev.greenlock.testing.TestApp;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Our budgets hold back nothing that Let's Encrypt would let through. */
class ExemptionsIT extends LocalCaFlow {

    private static final List<String> TEN =
            IntStream.range(0, 10).mapToObj(i -> "n" + i + ".shop.test").toList();

    @BeforeEach
    void tightBudgets() {
        builder.approver(request -> Approval.deny())
                .properties("greenlock.acme.limits.orders=12", "greenlock.acme.limits.certificates-per-domain=10");
    }

    @Test
    void aMassRevocationReplacesEverySiteAtOnce() {
        ca.limits().letsEncrypt().set(CaLimit.ORDERS, 12);
        ca.faults().renewalRetryAfter(Duration.ofMinutes(2));
        try (TestApp app = builder.start()) {
            addTen(app);
            soon().until(() -> requests(RequestKind.RENEWAL_INFO) >= TEN.size());
            ca.faults().announceMassRevocation();

            soon().until(() -> {
                clock.advance(Duration.ofSeconds(20));
                return requests(RequestKind.RENEWAL_INFO) >= 2L * TEN.size();
            });

            TEN.forEach(name -> app.awaitEvent(Renewed.class, name));
            assertThat(app.events(Failed.class)).isEmpty();
            assertThat(ca.limits().refusals()).isEmpty();
        }
    }

    @Test
    void renewalsForTheSameNamesAreExemptWithoutAdviceAndOtherNamesAreNot() {
        ca.close();
        ca = builder.startCa(LocalCa.builder().clock(clock).renewalInfo(false));
        try (TestApp app = builder.start()) {
            addTen(app);

            assertThat(join(app.greenlock().renew(RenewalQuery.all().forced())))
                    .extracting(RenewalResult::outcome)
                    .hasSize(10)
                    .containsOnly(RenewalResult.Outcome.RENEWED);

            assertThatThrownBy(() -> join(app.greenlock().add(Site.of("n0.shop.test", "www.shop.test"))))
                    .hasMessageContaining("certificates-per-domain");
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"NEW_ORDER", "AUTHORIZATION", "CHALLENGE", "FINALIZE"})
    void theCasOwnFaultAtAnyStepIsChargedToNoBudget(RequestKind step) {
        builder.properties(
                "greenlock.acme.limits.orders=1",
                "greenlock.acme.limits.duplicates=1",
                "greenlock.acme.limits.failed-validations=1");
        ca.faults().reply(ProblemReply.of(503, "serverInternal", "oops").on(step));
        try (TestApp app = builder.start()) {
            assertThatThrownBy(() -> join(app.greenlock().add(Site.of("a.test"))))
                    .hasMessageContaining("oops");
            ca.faults().reset();

            join(app.greenlock().add(Site.of("a.test")));

            assertThat(ca.issued()).hasSize(1);
        }
    }

    private static void addTen(TestApp app) {
        TEN.stream().map(name -> app.greenlock().add(Site.of(name))).toList().forEach(Eventually::join);
    }
}
