package dev.greenlock.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.Hellos;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DeniedFloodIT {

    private static final int CLIENTS = 8;
    private static final String PLACEHOLDER = "n000000.denied.example";
    private static final byte[] HELLO = Hellos.records(Hellos.message(PLACEHOLDER, List.of()), () -> 16_384);
    private static final int DIGITS_AT = new String(HELLO, ISO_8859_1).indexOf(PLACEHOLDER) + 1;
    private static final int ALERT = 21;
    private static final int UNRECOGNIZED_NAME = 112;

    private final ExecutorService threads = Executors.newFixedThreadPool(CLIENTS);

    @AfterEach
    void stopThreads() {
        threads.shutdownNow();
    }

    @Test
    void aHundredThousandDeniedNamesLeaveTheHeapFlatAndTheLogShortWhileAKnownNameAnswers(@TempDir Path folder)
            throws Exception {
        TestApp.Builder settings = TestApp.builder(folder.resolve("store")).domains("known.test");
        try (LocalCa ca = settings.startCa(LocalCa.builder());
                Node node = new Node(settings, folder.resolve("node.log"))) {
            node.awaitUp();
            TlsClient client = TlsClient.trusting(ca.root());
            assertThat(client.get(node.httpsPort(), "known.test", "/").body()).isEqualTo("hello");
            long linesBefore = node.log().lines().count();
            Instant start = Instant.now();

            // By then the 10,000 remembered denials have all been replaced once.
            flood(node, client, 0, 20_000);
            long early = Long.parseLong(node.ask("heap"));
            flood(node, client, 20_000, 100_000);
            long late = Long.parseLong(node.ask("heap"));

            long lines = node.log().lines().count() - linesBefore;
            Duration took = Duration.between(start, Instant.now());
            System.out.println("Heap " + early + " then " + late + " bytes; " + lines + " lines in " + took);
            assertThat(node.ask("denied")).isEqualTo("100000");
            // Keeping as little as 32 bytes for each name would exceed this.
            assertThat(late - early).isLessThan(80_000 * 32);
            // Five a minute, and the node's two replies.
            assertThat(lines).isLessThanOrEqualTo(5 * (took.toMinutes() + 2) + 2);
            assertThat(ca.orders()).hasSize(1);
        }
    }

    private void flood(Node node, TlsClient client, int from, int to) throws Exception {
        AtomicInteger next = new AtomicInteger(from);
        Callable<Boolean> stranger = () -> {
            for (int i = next.getAndIncrement(); i < to; i = next.getAndIncrement()) {
                assertRefused(node.httpsPort(), i);
                if (i % 1000 == 0) {
                    assertThat(client.get(node.httpsPort(), "known.test", "/").body())
                            .isEqualTo("hello");
                }
            }
            return true;
        };
        for (Future<Boolean> done : threads.invokeAll(Collections.nCopies(CLIENTS, stranger))) {
            done.get();
        }
    }

    private static void assertRefused(int port, int number) throws IOException {
        byte[] hello = HELLO.clone();
        System.arraycopy(String.valueOf(1_000_000 + number).getBytes(ISO_8859_1), 1, hello, DIGITS_AT, 6);
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            // A reset leaves no port in TIME_WAIT.
            socket.setSoLinger(true, 0);
            socket.setSoTimeout(60_000);
            socket.getOutputStream().write(hello);
            byte[] reply = socket.getInputStream().readNBytes(7);
            if (reply.length < 7 || reply[0] != ALERT || reply[6] != UNRECOGNIZED_NAME) {
                throw new AssertionError("Name " + number + " got " + Arrays.toString(reply));
            }
        }
    }
}
