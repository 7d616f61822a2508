package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.Site;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.localca.ReceivedRequest;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.Eventually;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Two instances, and more advice due than the CA gives. */
class AdvicePaceIT extends LocalCaFlow {

    /** More than there are threads for advice, or places for checks. */
    private static final List<String> MANY =
            IntStream.range(0, 40).mapToObj(i -> "n" + i + ".test").toList();

    private static final String READ_OF_ANOTHER = "read .*/certificates/n\\d+\\.test";

    private WatchedStore watched;

    @BeforeEach
    void shareAStore() {
        watched = new WatchedStore(store);
        builder.bean("store", CertificateStore.class, watched)
                .properties("greenlock.acme.timeout=1h")
                .approver(request -> Approval.allow(Site.builder(request.serverName())
                        .profile(request.serverName().equals("short.test") ? "shortlived" : null)
                        .build()));
    }

    @Test
    void aRenewalAndAnOrderPassAllTheAdviceThatWasDueBeforeThem() {
        try (TestApp first = builder.start();
                TestApp second = startAnother()) {
            obtainWithAdvice(
                    first, Stream.concat(MANY.stream(), Stream.of("short.test")).toList());
            // An instance that has seen another's order plans to look after it.
            soon().until(() -> {
                clock.advance(Duration.ofSeconds(1));
                return keysIn("/orders/").isEmpty() && keysIn("/due/").stream().allMatch(this::isHoursAway);
            });
            List<String> waiting = keysIn("/ask/");
            ca.faults().hang(RequestKind.RENEWAL_INFO);
            watched.calls().clear();
            Set<String> readForAdvice = ConcurrentHashMap.newKeySet();
            watched.fail(call -> {
                if (call.matches(READ_OF_ANOTHER)
                        && Thread.currentThread().getName().startsWith("greenlock-advice")) {
                    readForAdvice.add(call);
                }
                return false;
            });

            clock.advance(Duration.ofDays(5));

            soon().until(() -> !first.events(Renewed.class).isEmpty()
                    || !second.events(Renewed.class).isEmpty());
            assertThat(watched.calls().stream()
                            .filter(call -> call.matches(READ_OF_ANOTHER))
                            .distinct())
                    .as("the others that were looked at: one for each thread for advice, and any late check")
                    .hasSizeLessThan(MANY.size());
            soon().until(() -> !readForAdvice.isEmpty());
            assertThat(readForAdvice)
                    .as("one for each of one instance's threads for advice")
                    .hasSizeLessThanOrEqualTo(16);
            assertThat(inService(second, "new.test").names()).containsExactly("new.test");

            MANY.forEach(name -> inService(second, name));
            soon().until(() -> MANY.stream()
                    .allMatch(
                            name -> watched.calls().stream().anyMatch(call -> call.matches("read .*/due/.*_" + name))));
            assertThat(keysIn("/ask/").stream().filter(key -> key.matches(".*_n\\d+\\.test")))
                    .as("a visit neither adds an entry nor costs one its place")
                    .containsExactlyElementsOf(waiting.stream()
                            .filter(key -> !key.endsWith("_short.test"))
                            .toList());
        }
    }

    @Test
    void aSlowCaIsAskedAboutEveryCertificateInTheEndAndStillTakesOrders() {
        try (TestApp first = builder.start();
                TestApp second = startAnother()) {
            obtainWithAdvice(first, MANY);
            List<String> waiting = keysIn("/ask/");
            ca.faults().requestsPerSecond(12);

            clock.advance(Duration.ofHours(7));

            inService(first, "one.test");
            inService(second, "two.test");
            soon().until(() -> keysIn("/ask/").stream().noneMatch(waiting::contains));
            assertThat(keysIn("/ask/").stream().filter(key -> key.matches(".*_n\\d+\\.test")))
                    .as("those that were refused have their next turn too")
                    .hasSameSizeAs(MANY);
            assertThat(first.events(Failed.class)).isEmpty();
            assertThat(second.events(Failed.class)).isEmpty();
        }
    }

    private TestApp startAnother() {
        return builder.ports(FreePorts.next(), FreePorts.next()).start();
    }

    /** Both instances see each entry fall due, and one of them asks. */
    private void obtainWithAdvice(TestApp app, List<String> names) {
        names.stream().map(app.greenlock()::get).toList().forEach(Eventually::join);
        soon().until(() -> keysIn("/advice/").size() == names.size()
                && keysIn("/ask/").size() == names.size()
                && keysIn("/ask/").stream().allMatch(this::isHoursAway));
        assertThat(ca.requests())
                .filteredOn(request -> request.kind() == RequestKind.RENEWAL_INFO)
                .extracting(ReceivedRequest::path)
                .hasSameSizeAs(names)
                .doesNotHaveDuplicates();
    }

    private boolean isHoursAway(String key) {
        String soon = Times.SORTABLE.format(clock.instant().plusSeconds(3600));
        return key.split("/", 3)[2].compareTo(soon) > 0;
    }

    private List<String> keysIn(String folder) {
        return watched.keys().stream().filter(key -> key.contains(folder)).toList();
    }
}
