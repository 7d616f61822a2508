package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A certificate that no instance has in memory, so that only the stored queues lead to it. */
class AdviceQueueIT extends LocalCaFlow {

    private static final String NAME = "a.test";

    private WatchedStore watched;
    private X509Certificate first;

    @BeforeEach
    void obtainAndStop() {
        watched = new WatchedStore(store);
        builder.bean("store", CertificateStore.class, watched).approver(request -> Approval.allow());
        // Advice that overtook the first plan would leave a spare entry.
        ca.faults().hang(RequestKind.RENEWAL_INFO);
        try (TestApp app = builder.start()) {
            first = inService(app, NAME).chain().get(0);
            soon().until(() -> entries("orders").isEmpty());
            ca.faults().release();
            soon().until(() -> {
                clock.advance(Duration.ofSeconds(1));
                return entries("orders").isEmpty()
                        && isPlannedOnlyAfter("ask", Duration.ofHours(5))
                        && isPlannedOnlyAfter("due", Duration.ofDays(50));
            });
        }
        watched.calls().clear();
    }

    @Test
    void aWindowInThePastHasItRenewedAtOnce() {
        adviseFrom(Duration.ofDays(-1));
        clock.advance(Duration.ofHours(7));

        try (TestApp app = builder.start()) {
            assertRenewed(app);
        }
    }

    /** The writes are the answer, the end of the old renewal entry, the new one, and the entries for advice. */
    @ParameterizedTest
    @ValueSource(strings = {"advice", "due", "new due", "ask"})
    void aNewWindowIsFollowedThoughTheStoreFailsOnTheWay(String write) {
        String old = entries("due").get(0);
        Predicate<String> failing = call -> call.matches("write .*/" + write.replace("new ", "") + "/.*")
                && !(write.startsWith("new ") && call.endsWith(old));
        watched.fail(failing);
        adviseFrom(Duration.ofDays(3));
        clock.advance(Duration.ofHours(7));
        try (TestApp app = builder.start()) {
            soon().until(() -> watched.calls().stream().anyMatch(failing));
            assertThat(app.events(Renewed.class)).isEmpty();
        }
        watched.heal();
        clock.advance(Duration.ofDays(4));

        try (TestApp app = builder.start()) {
            assertRenewed(app);
        }
    }

    @Test
    void aLaterWindowMovesItsOneRenewalEntry() {
        adviseFrom(Duration.ofDays(70));
        clock.advance(Duration.ofHours(7));

        try (TestApp app = builder.start()) {
            soon().until(() -> isPlannedOnlyAfter("due", Duration.ofDays(69)));
            assertThat(entries("due")).hasSize(1);

            clock.advance(Duration.ofDays(71));
            assertRenewed(app);
        }
    }

    @Test
    void adviceWaitsForTheInstanceThatIsAskingAndIsTakenOverFromIt() {
        String lease = holdTheLease();
        adviseFrom(Duration.ofDays(-1));
        clock.advance(Duration.ofHours(7));

        try (TestApp app = builder.start()) {
            soon().until(() ->
                    watched.calls().stream().filter(("lease " + lease)::equals).count() > 1);
            assertThat(requests(RequestKind.RENEWAL_INFO)).isEqualTo(1);

            watched.release(lease, "another");
            assertRenewed(app);
        }
    }

    @Test
    void itRenewsOnTimeThoughNoAdviceIsEverAskedForAgain() {
        holdTheLease();
        clock.advance(Duration.ofDays(62));

        try (TestApp app = builder.start()) {
            assertRenewed(app);
            assertThat(requests(RequestKind.RENEWAL_INFO)).isEqualTo(1);
        }
    }

    @Test
    void aStoreFromBeforeTheAdviceQueueJoinsItAtItsNextCheck() {
        // There, a site's one entry is in the renewal queue, at the time for advice.
        String ask = entries("ask").get(0);
        String due = entries("due").get(0);
        try (Stores stores = Stores.of(new WatchedStore(store), clock)) {
            Records records = stores.main();
            records.put(
                    ask.replace("/ask/", "/due/"),
                    Fields.builder().put("subject", NAME).build());
            records.delete(ask);
            records.delete(due);
        }
        clock.advance(Duration.ofHours(7));

        try (TestApp app = builder.start()) {
            soon().until(() ->
                    isPlannedOnlyAfter("ask", Duration.ofHours(5)) && isPlannedOnlyAfter("due", Duration.ofDays(50)));
            assertThat(requests(RequestKind.RENEWAL_INFO)).isEqualTo(2);

            clock.advance(Duration.ofDays(62));
            assertRenewed(app);
        }
    }

    private String holdTheLease() {
        String lease = StoreKeys.folder(ca.directory()) + "/advice";
        assertThat(watched.lease(lease, "another", Duration.ofMinutes(10))).isTrue();
        watched.calls().clear();
        return lease;
    }

    private void adviseFrom(Duration fromNow) {
        Instant start = clock.instant().plus(fromNow);
        ca.faults().renewalWindow(first, start, start.plus(Duration.ofHours(12)));
    }

    private void assertRenewed(TestApp app) {
        app.awaitEvent(Renewed.class, NAME);
        assertThat(ca.orders()).hasSize(2);
        assertThat(ca.orders().get(1).replaces()).isEqualTo(first);
    }

    private boolean isPlannedOnlyAfter(String queue, Duration fromNow) {
        String time = Times.SORTABLE.format(clock.instant().plus(fromNow));
        List<String> keys = entries(queue);
        return !keys.isEmpty() && keys.stream().allMatch(key -> key.split("/", 3)[2].compareTo(time) > 0);
    }

    private List<String> entries(String folder) {
        return watched.keys().stream()
                .filter(key -> key.contains("/" + folder + "/") && !key.endsWith("-" + NAME))
                .toList();
    }
}
