package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** One {@link Cluster} on each kind of store. The last test kills nodes, so the order matters. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ThreeJvmsIT {

    private static final Map<Cluster.Store, Cluster> clusters = new EnumMap<>(Cluster.Store.class);

    @TempDir
    static Path folder;

    private final ExecutorService threads = Executors.newCachedThreadPool();

    private static Cluster cluster(Cluster.Store store) throws IOException {
        if (!clusters.containsKey(store)) {
            clusters.put(store, new Cluster(store, folder.resolve(store.name())));
            clusters.get(store).nodes.forEach(Node::awaitUp);
        }
        return clusters.get(store);
    }

    @AfterEach
    void stopThreads() {
        threads.shutdownNow();
    }

    @AfterAll
    static void stopClusters() throws IOException {
        for (Cluster cluster : clusters.values()) {
            cluster.close();
        }
        clusters.clear();
    }

    @Order(1)
    @ParameterizedTest
    @EnumSource
    void fiftyNamesAskedOfAllNodesAtOnceMakeFiftyOrdersAndOneAccount(Cluster.Store store) throws Exception {
        Cluster cluster = cluster(store);
        List<String> names = IntStream.range(10, 60)
                .mapToObj(i -> (i % 2 == 0 ? "http" : "alpn") + i + ".test")
                .toList();
        CyclicBarrier together = new CyclicBarrier(names.size() * cluster.nodes.size());
        Map<String, List<Future<String>>> visits = new HashMap<>();
        for (String name : names) {
            visits.put(
                    name,
                    cluster.nodes.stream()
                            .map(node -> threads.submit(() -> {
                                together.await();
                                return cluster.served(node.httpsPort(), name);
                            }))
                            .toList());
        }

        for (String name : names) {
            for (Future<String> visit : visits.get(name)) {
                assertThat(visit.get())
                        .as(name)
                        .isEqualTo(visits.get(name).get(0).get());
            }
        }
        assertThat(cluster.pebble.orders()).isEqualTo(50);
        assertThat(cluster.pebble.issued()).isEqualTo(50);
        assertThat(cluster.pebble.accounts()).isEqualTo(1);
        assertThat(names.stream().filter(name -> wasAnsweredByAnotherNode(cluster, name)))
                .anyMatch(name -> name.startsWith("http"))
                .anyMatch(name -> name.startsWith("alpn"));
        assertThat(cluster.nodes).flatMap(Node::warnings).isEmpty();
    }

    /** Only Pebble has used the balancers so far, and it fails a validation if any of its requests fails. */
    private static boolean wasAnsweredByAnotherNode(Cluster cluster, String name) {
        List<Node> orderers = soon().until(
                        () -> cluster.nodes.stream()
                                .filter(node -> node.log().contains(name + ": obtained"))
                                .toList(),
                        found -> !found.isEmpty());
        assertThat(orderers).hasSize(1);
        boolean http = name.startsWith("http");
        int own = http ? orderers.get(0).httpPort() : orderers.get(0).httpsPort();
        return (http ? cluster.http : cluster.https)
                .passed().stream().anyMatch(passed -> passed.opening().contains(name) && passed.backend() != own);
    }

    @Order(2)
    @ParameterizedTest
    @EnumSource
    void aRenewalOnEachNodeInTurnUnderLoadFailsNoHandshake(Cluster.Store store) throws Exception {
        Cluster cluster = cluster(store);
        String name = "alpn-busy.test";
        for (Node node : cluster.nodes) {
            cluster.served(node.httpsPort(), name);
        }
        long orders = cluster.pebble.orders();
        AtomicBoolean running = new AtomicBoolean(true);
        Set<String> seen = ConcurrentHashMap.newKeySet();
        Callable<Boolean> visitor = () -> {
            while (running.get()) {
                seen.add(cluster.served(cluster.https.port(), name));
            }
            return true;
        };
        List<Future<Boolean>> load = List.of(threads.submit(visitor), threads.submit(visitor));
        try {
            soon().until(() -> !seen.isEmpty());
            for (Node renewer : cluster.nodes) {
                String serial = renewer.send("renew", name).get();
                for (Node node : cluster.nodes) {
                    soon().pollInterval(Duration.ofMillis(100))
                            .until(() -> cluster.served(node.httpsPort(), name), serial::equals);
                }
                soon().until(() -> seen.contains(serial) || load.stream().anyMatch(Future::isDone));
            }
        } finally {
            running.set(false);
        }

        for (Future<Boolean> visits : load) {
            visits.get();
        }
        assertThat(seen).hasSize(4);
        assertThat(cluster.pebble.orders()).isEqualTo(orders + 3);
        assertThat(cluster.nodes).flatMap(Node::warnings).isEmpty();
    }

    /** All stores at once, so that the suite waits for a lease to run out only once. */
    @Order(3)
    @Test
    void aKilledHolderIsTakenOverWithin30SecondsAndAFrozenOneDoesNoHarmWhenThawed() throws Exception {
        List<Callable<Boolean>> scenarios = new ArrayList<>();
        for (Cluster.Store store : Cluster.Store.values()) {
            Cluster cluster = cluster(store);
            scenarios.add(() -> {
                assertThatCode(() -> killOneAndFreezeAnother(cluster))
                        .as("on " + store)
                        .doesNotThrowAnyException();
                return true;
            });
        }
        for (Future<Boolean> scenario : threads.invokeAll(scenarios)) {
            scenario.get();
        }
    }

    private static void killOneAndFreezeAnother(Cluster cluster) throws IOException {
        Node killed = cluster.nodes.get(0);
        Node frozen = cluster.nodes.get(1);
        Node survivor = cluster.nodes.get(2);
        // The frozen node will wake up to one order that is ready to be finalized, and one that has failed.
        List<String> names = List.of("alpn-killed.test", "frozen-valid.test", "frozen-invalid.test");
        long issued = cluster.pebble.issued();
        cluster.https.hold(names.get(0));
        cluster.http.hold(names.get(1));
        cluster.http.hold(names.get(2));
        killed.send("get", names.get(0));
        List<Supplier<String>> interrupted =
                List.of(frozen.send("get", names.get(1)), frozen.send("get", names.get(2)));
        soon().until(() -> cluster.https.isHolding(names.get(0))
                && cluster.http.isHolding(names.get(1))
                && cluster.http.isHolding(names.get(2)));

        Instant death = Instant.now();
        killed.close();
        frozen.freeze();
        cluster.takeOut(killed);
        cluster.takeOut(frozen);
        cluster.https.drop(names.get(0));
        cluster.http.pass(names.get(1));
        cluster.http.drop(names.get(2));
        List<Supplier<String>> takeovers =
                names.stream().map(name -> survivor.send("get", name)).toList();
        String first = cluster.served(cluster.https.port(), names.get(0));
        Duration took = Duration.between(death, Instant.now());
        System.out.println("Taken over on " + cluster.store + " after " + took.toMillis() + " ms");
        assertThat(took).isLessThan(Duration.ofSeconds(30));
        List<String> serials = takeovers.stream().map(Supplier::get).toList();
        assertThat(serials).startsWith(first);
        long orders = cluster.pebble.orders();

        frozen.thaw();

        assertThat(interrupted.stream().map(Supplier::get)).containsExactlyElementsOf(serials.subList(1, 3));
        for (int i = 0; i < names.size(); i++) {
            assertThat(cluster.served(frozen.httpsPort(), names.get(i))).isEqualTo(serials.get(i));
            assertThat(cluster.served(survivor.httpsPort(), names.get(i))).isEqualTo(serials.get(i));
        }
        assertThat(survivor.ask("errors")).isEqualTo("[]");
        assertThat(cluster.pebble.orders()).isEqualTo(orders);
        assertThat(cluster.pebble.issued()).isEqualTo(issued + 3);
        assertThat(cluster.pebble.accounts()).isEqualTo(1);
    }
}
