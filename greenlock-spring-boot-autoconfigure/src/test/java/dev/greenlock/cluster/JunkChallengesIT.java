package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.testing.Hellos;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JunkChallengesIT extends SharedStoreFlow {

    /** More than the requests that may wait for the store. */
    private static final int CLIENTS = 48;

    private static final int NAMES = 5;

    @ParameterizedTest
    @ValueSource(strings = {"http-01", "tls-alpn-01"})
    void junkCostsTheStoreOneListingEvery50MillisecondsAndRealValidationsPass(String type) throws Exception {
        TestApp orderer = start(node().properties("greenlock.challenges=" + type));
        WatchedStore store = new WatchedStore(folder);
        TestApp flooded = start(node(store));
        soon().until(() -> store.calls().stream().anyMatch(call -> call.endsWith("/due/")));
        store.calls().clear();
        long start = System.nanoTime();
        AtomicBoolean running = new AtomicBoolean(true);
        AtomicInteger sent = new AtomicInteger();
        Callable<Boolean> junk = () -> {
            while (running.get()) {
                sendJunk(flooded, type, sent.incrementAndGet());
            }
            return true;
        };
        ExecutorService threads = Executors.newFixedThreadPool(CLIENTS);
        try {
            List<Future<Boolean>> clients = Collections.nCopies(CLIENTS, junk).stream()
                    .map(threads::submit)
                    .toList();
            soon().until(() -> sent.get() > 1000 || clients.stream().anyMatch(Future::isDone));
            for (int i = 0; i < NAMES; i++) {
                get(orderer, "shop" + i + ".test");
            }
            running.set(false);
            for (Future<Boolean> client : clients) {
                client.get();
            }
        } finally {
            running.set(false);
            threads.shutdownNow();
        }

        List<String> calls = List.copyOf(store.calls());
        long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
        System.out.println(sent + " junk requests in " + millis + " ms made " + calls.size() + " store calls");
        assertThat(ca.validations())
                .hasSize(NAMES)
                .allMatch(
                        validation -> validation.success() && validation.type().equals(type));
        // Besides the listings, each real answer is read once.
        assertThat(calls.size()).isLessThanOrEqualTo((int) (millis / 50) + 1 + NAMES);
        assertThat(calls).allMatch(call -> call.matches("(list|read) challenges/.*"));
    }

    private static void sendJunk(TestApp app, String type, int number) throws IOException {
        if (type.equals("http-01")) {
            String path = "/.well-known/acme-challenge/" + "j".repeat(36) + number;
            assertThat(HttpReply.get(app.httpPort(), "shop.test", path).status())
                    .isEqualTo(404);
            return;
        }
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), app.httpsPort())) {
            socket.setSoTimeout(60_000);
            socket.getOutputStream()
                    .write(Hellos.records(
                            Hellos.message("shop-junk" + number + ".test", List.of("acme-tls/1")), () -> 16_384));
            assertThat(socket.getInputStream().read()).as("an alert").isEqualTo(21);
        }
    }
}
