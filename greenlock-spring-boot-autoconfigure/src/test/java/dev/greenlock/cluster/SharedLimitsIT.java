package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.Site;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SharedLimitsIT extends SharedStoreFlow {

    @Test
    void aFailureOnOneInstanceHoldsTheOtherBackUntilTheSameTime() {
        TestApp first = start(node().properties("greenlock.challenges=http-01"));
        TestApp second = start(node().properties("greenlock.challenges=http-01"));
        ca.faults().failValidation("shop.test", null);
        assertThatThrownBy(() -> get(first, "shop.test")).hasMessageContaining("validation of shop.test failed");
        Instant retryAt =
                first.awaitEvent(Failed.class, "shop.test").nextAttempt().orElseThrow();
        ca.faults().reset();

        assertThatThrownBy(() -> get(second, "shop.test")).hasMessageContaining("validation of shop.test failed");
        assertThat(ca.orders()).hasSize(1);
        assertThat(second.greenlock().status().get(0).nextAttempt()).contains(retryAt);

        clock.moveTo(retryAt.plusSeconds(1));
        assertThat(get(second, "shop.test")).isEqualTo(get(first, "shop.test"));
        assertThat(ca.orders()).hasSize(2);
    }

    @Test
    void instancesThatOrderAtOnceStayWithinOneBudget() {
        // New on-demand names get two thirds of it.
        String budget = "greenlock.acme.limits.orders=9";
        List<TestApp> apps = List.of(start(node().properties(budget)), start(node().properties(budget)));

        List<CompletableFuture<String>> outcomes = IntStream.range(0, 20)
                .mapToObj(i -> apps.get(i % 2)
                        .greenlock()
                        .get("shop" + i + ".test")
                        .handle((pair, error) -> error == null ? "issued" : error.getMessage()))
                .toList();

        assertThat(outcomes.stream().map(outcome -> join(outcome)).filter(outcome -> !outcome.equals("issued")))
                .hasSize(14)
                .allMatch(outcome -> outcome.contains("the budget of 6 orders"));
        assertThat(ca.orders()).hasSize(6);
    }

    @Test
    void aStepOfAnOmittedNamesBackoffCostsOneValidationForTheWholeCluster() {
        ca.faults().failValidation("www.a.test", null);
        WatchedStore waiting = new WatchedStore(folder);
        TestApp first = start(node().properties("greenlock.challenges=http-01"));
        join(first.greenlock().add(Site.of("a.test", "www.a.test")));
        TestApp second = start(node(waiting).properties("greenlock.challenges=http-01"));
        int before = ca.orders().size();
        ca.faults().holdValidation(null, null);
        clock.advance(Duration.ofSeconds(65));

        check(first);
        soon().until(() -> {
            check(second);
            return ca.orders().size() > before
                    && waiting.calls().stream().anyMatch(call -> call.matches("lease .*/certificates/a.test"));
        });
        ca.faults().release();
        soon().until(() -> waiting.keys().stream().noneMatch(key -> key.startsWith("challenges/")));
        steadily().during(Duration.ofSeconds(3)).until(() -> ca.orders().size() == before + 1);
    }
}
