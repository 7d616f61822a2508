package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.DomainStatus.State;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.StateChanged;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.TestApp;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AnnouncedNamesIT extends LocalCaFlow {

    @Test
    void anAnnouncedNameShowsALimitAndEndsWithItsRemovalOrDenial() {
        Set<String> tenants = new ConcurrentSkipListSet<>(Set.of("b.test", "c.test"));
        builder.approver(request -> tenants.contains(request.serverName()) ? Approval.allow() : Approval.deny());
        ca.faults()
                .reply(ProblemReply.of(429, "rateLimited", "too many for other-tenant.test")
                        .retryAfter(Duration.ofHours(2))
                        .on(RequestKind.NEW_ORDER));
        try (TestApp app = builder.start()) {
            assertThatThrownBy(() -> join(app.greenlock().announce("stranger.test")))
                    .hasMessageContaining("denies it");
            for (String name : tenants) {
                join(app.greenlock().announce(name));
                assertThat(app.awaitEvents(StateChanged.class, name, 2)
                                .get(1)
                                .status()
                                .state())
                        .isEqualTo(State.RATE_LIMITED);
                assertThat(app.greenlock().status(name).finding()).doesNotContain("other-tenant");
                assertThat(app.greenlock().status(name).nextAttempt().orElseThrow())
                        .isAfter(clock.instant().plus(Duration.ofMinutes(110)));
            }

            assertThat(app.greenlock().remove("b.test")).isTrue();
            tenants.remove("c.test");
            ca.faults().reset();
            clock.advance(Duration.ofHours(3));

            soon().until(() -> app.greenlock().status("c.test").state() == State.REMOVED);
            assertThat(app.greenlock().status("b.test").state()).isEqualTo(State.REMOVED);
            assertThat(ca.issued()).isEmpty();
        }
    }

    @Test
    void aNameThatIsRemovedDuringItsFirstOrderIsNotServed() {
        AtomicBoolean tenant = new AtomicBoolean(true);
        builder.approver(request -> tenant.get() ? Approval.allow() : Approval.deny());
        ca.faults().holdValidation(null, null);
        try (TestApp app = builder.start()) {
            join(app.greenlock().announce("a.test"));
            soon().until(() -> !ca.orders().isEmpty());
            tenant.set(false);
            assertThat(app.greenlock().remove("a.test")).isTrue();
            ca.faults().release();
            app.awaitEvent(Issued.class, "a.test");

            steadily()
                    .until(() -> app.greenlock().status("a.test").state() == State.REMOVED
                            && join(app.greenlock().get("a.test")).isEmpty());
        }
    }

    @Test
    void namesThatWaitLongForTheBudgetComeBackSpreadOverHoursAndNotAllForTheNextToken() {
        builder.properties("greenlock.acme.limits.orders=3").approver(request -> Approval.allow());
        List<String> names =
                IntStream.range(0, 20).mapToObj(i -> "n" + i + ".test").toList();
        try (TestApp app = builder.start()) {
            names.forEach(name -> join(app.greenlock().announce(name)));
            nextAttempts(app, names);
            clock.advance(Duration.ofDays(1));

            assertThat(nextAttempts(app, names))
                    .hasSizeGreaterThan(10)
                    .doesNotHaveDuplicates()
                    .allSatisfy(time -> assertThat(time)
                            .isBetween(
                                    clock.instant().plus(Duration.ofMinutes(110)),
                                    clock.instant().plus(Duration.ofHours(4))));
        }
    }

    /** Those of the names that have no certificate, once each has had its attempt. */
    private List<Instant> nextAttempts(TestApp app, List<String> names) {
        return soon().until(
                        () -> names.stream()
                                .map(app.greenlock()::status)
                                .filter(status -> status.state() != State.ACTIVE)
                                .map(status -> status.nextAttempt().orElse(Instant.MIN))
                                .toList(),
                        times -> times.stream().allMatch(clock.instant()::isBefore));
    }
}
