package dev.greenlock.simulation;

import static dev.greenlock.testing.Eventually.join;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.spi.CertificateStore;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What an instance asks of a store of 20,000 names, counted in calls and in keys listed. */
class LargeStoreIT {

    private static final int NAMES = 20_000;
    private static final List<SimulatedSite> SITES = List.of(
            new SimulatedSite(Site.of("model.test"), Origin.ON_DEMAND, 0),
            new SimulatedSite(Site.builder("a.test").profile("shortlived").build(), Origin.ON_DEMAND, 0));

    private final SimulatedTime time = new SimulatedTime();
    private final MemoryStore memory = new MemoryStore(time);
    private final Queue<String> calls = new ConcurrentLinkedQueue<>();
    private final AtomicInteger listed = new AtomicInteger();
    private LocalCa ca;

    @BeforeEach
    void fillTheStore() {
        ca = LocalCa.builder().clock(time).skipValidation().start();
        ca.faults().renewalRetryAfter(Duration.ofDays(1));
        try (SimulatedInstance instance = start()) {
            obtain(instance, "a.test");
            // It falls due within 10 hours from here, and the others' advice a day from here.
            time.advance(Duration.ofHours(75));
            tick(instance);
            obtain(instance, "model.test");
        }
        for (String key : memory.list("", null, 1000)) {
            for (int i = 0; key.endsWith("model.test") && i < NAMES; i++) {
                memory.replace(key + i, null, memory.read(key).orElseThrow());
            }
        }
        assertThat(memory.list("", null, Integer.MAX_VALUE)).hasSizeGreaterThan(6 * NAMES);
    }

    @AfterEach
    void stopCa() {
        ca.close();
    }

    @Test
    void nothingThatIsMeasuredGrowsWithTheNumberOfNames() {
        forgetCalls();
        try (SimulatedInstance instance = start()) {
            assertCostsAtMost("start-up", 25, 300);

            tick(instance);
            assertCostsAtMost("an idle tick", 15, 300);

            join(instance.manager.serverCertificates().forVisitor("model.test"));
            time.awaitIdle();
            assertThat(calls).noneMatch(call -> call.startsWith("write") && !call.endsWith("/clock"));
            assertCostsAtMost("a visit", 15, 0);

            assertThat(instance.manager.greenlock().status(null, 2))
                    .extracting(SiteStatus::subject)
                    .containsExactly("a.test", "model.test");
            assertCostsAtMost("a page of two", 20, 6);

            time.advance(Duration.ofHours(10));
            tick(instance);
            assertThat(ca.issued()).hasSize(3);
            assertCostsAtMost("a tick with a renewal", 150, 2000);
        }
    }

    @Test
    void adviceThatKeepsItsWindowLeavesTheRenewalQueueAlone() {
        memory.list("", null, Integer.MAX_VALUE).stream()
                .filter(key -> key.matches(".*model\\.test\\d+"))
                .forEach(key -> memory.replace(key, memory.read(key).orElseThrow(), null));
        try (SimulatedInstance instance = start()) {
            long asked = adviceRequests();
            time.advance(Duration.ofHours(25));
            forgetCalls();

            tick(instance);

            assertThat(adviceRequests()).isGreaterThan(asked);
            assertThat(calls)
                    .filteredOn(call -> call.startsWith("write") && call.endsWith("model.test"))
                    .as("the answer, the next entry, and the end of this one")
                    .hasSize(3)
                    .noneMatch(call -> call.contains("/due/"));
        }
    }

    private long adviceRequests() {
        return ca.requests().stream()
                .filter(request -> request.kind() == RequestKind.RENEWAL_INFO)
                .count();
    }

    private void assertCostsAtMost(String what, int mostCalls, int mostKeys) {
        assertThat(calls).as("the calls for " + what).hasSizeBetween(1, mostCalls);
        assertThat(listed).as("the keys listed for " + what).hasValueLessThanOrEqualTo(mostKeys);
        forgetCalls();
    }

    private void forgetCalls() {
        calls.clear();
        listed.set(0);
    }

    private void obtain(SimulatedInstance instance, String name) {
        join(instance.manager.serverCertificates().forVisitor(name));
        time.awaitIdle();
        tick(instance);
    }

    private void tick(SimulatedInstance instance) {
        instance.manager.tick();
        time.awaitIdle();
    }

    private SimulatedInstance start() {
        var instance = new SimulatedInstance(ca, new KillableStore(new Counted(), point -> false), time, SITES);
        time.awaitIdle();
        return instance;
    }

    private final class Counted implements CertificateStore {

        @Override
        public Optional<byte[]> read(String key) {
            calls.add("read " + key);
            return memory.read(key);
        }

        @Override
        public boolean replace(String key, byte[] expected, byte[] value) {
            calls.add("write " + key);
            return memory.replace(key, expected, value);
        }

        @Override
        public List<String> list(String folder, String after, int limit) {
            calls.add("list " + folder);
            List<String> keys = memory.list(folder, after, limit);
            listed.addAndGet(keys.size());
            return keys;
        }

        @Override
        public boolean lease(String name, String token, Duration duration) {
            // Not counted: a lease is extended by real time.
            return memory.lease(name, token, duration);
        }

        @Override
        public void release(String name, String token) {
            memory.release(name, token);
        }
    }
}
