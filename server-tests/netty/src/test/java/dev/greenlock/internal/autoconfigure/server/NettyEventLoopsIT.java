package dev.greenlock.internal.autoconfigure.server;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import reactor.blockhound.BlockHound;

/** BlockHound watches the event loops. It cannot be removed again, so it only records, and only while a test asks. */
class NettyEventLoopsIT {

    private static final Queue<Throwable> BLOCKED = new ConcurrentLinkedQueue<>();

    /** Handing a task to an executor, or cancelling one, can meet its queue's lock, which is held only for a moment. */
    private static final Pattern QUEUE_LOCK =
            Pattern.compile("ReentrantLock\\.lock\\(.*\\n +java\\.base/java\\.util\\.concurrent\\.");

    private static volatile boolean recording;

    @BeforeAll
    static void watch() {
        BlockHound.install(builder -> builder
                // BlockHound does not know the calls that java.nio.file makes.
                .markAsBlocking("sun.nio.fs.UnixNativeDispatcher", "open", "(Lsun/nio/fs/UnixPath;II)I")
                .markAsBlocking(
                        "sun.nio.fs.UnixFileAttributes",
                        "get",
                        "(Lsun/nio/fs/UnixPath;Z)Lsun/nio/fs/UnixFileAttributes;")
                .blockingMethodCallback(method -> {
                    if (recording) {
                        BLOCKED.add(new Throwable(method.toString()));
                    }
                }));
    }

    @RestController
    static class Blocks {

        @GetMapping("/blocks")
        String blocks() throws IOException {
            return Files.readString(Path.of("pom.xml")).substring(0, 5);
        }
    }

    @ParameterizedTest
    @CsvSource({"http-01, jsse", "tls-alpn-01, jsse", "tls-alpn-01, boringssl"})
    void nothingOfOursBlocksAnEventLoop(String challenge, String engine, @TempDir Path folder) throws IOException {
        Path customers = Files.writeString(folder.resolve("customers"), "shop.test\nblog.test\n");
        try (Pebble pebble = Pebble.builder().start()) {
            TlsClient client = TlsClient.trusting(pebble.root());
            TestApp.Builder builder = TestApp.builder(folder.resolve("store"))
                    .ca(pebble)
                    .configuration(NettySetup.class)
                    .configuration(Blocks.class)
                    .properties(
                            "greenlock.challenges=" + challenge,
                            "greenlock.tls.engine=" + engine,
                            "greenlock.proxy-protocol.trusted=127.0.0.1",
                            "greenlock.on-demand.wait=90s",
                            "greenlock.tls.handshake-timeout=90s")
                    .approver(request ->
                            lines(customers).contains(request.serverName()) ? Approval.allow() : Approval.deny());

            // The second start finds the certificates in the store.
            for (int start = 0; start < 2; start++) {
                try (TestApp app = builder.start()) {
                    BLOCKED.clear();
                    recording = true;
                    visit(app, client);
                    assertThat(blockingCalls()).isEmpty();

                    assertThat(client.get(app.httpsPort(), "shop.test", "/blocks")
                                    .status())
                            .isEqualTo(200);
                    assertThat(blockingCalls()).isNotEmpty().allMatch(stack -> stack.contains("Blocks.blocks"));
                } finally {
                    recording = false;
                }
            }
            assertThat(pebble.orders()).isEqualTo(2);
        }
    }

    private static void visit(TestApp app, TlsClient client) throws IOException {
        assertThat(client.get(app.httpsPort(), "shop.test", "/").body()).isEqualTo("hello");
        assertThat(HttpReply.get(app.httpPort(), "blog.test", "/").header("Location"))
                .isEqualTo("https://blog.test/");
        assertThat(HttpReply.get(app.httpPort(), "shop.test", "/.well-known/acme-challenge/" + "a".repeat(43))
                        .status())
                .isEqualTo(404);
        assertThatThrownBy(() -> client.get(app.httpsPort(), "stranger.test", "/"))
                .hasMessageContaining("unrecognized_name");
        assertThatThrownBy(() -> client.alpn("acme-tls/1").get(app.httpsPort(), "shop.test", "/"))
                .isInstanceOf(IOException.class);
        Socket balanced = new Socket(InetAddress.getLoopbackAddress(), app.httpsPort());
        balanced.getOutputStream().write("PROXY TCP4 203.0.113.7 192.0.2.1 50000 443\r\n".getBytes(US_ASCII));
        try (TlsClient.Connection connection = client.connect(balanced, "blog.test")) {
            assertThat(connection.get("/").body()).isEqualTo("hello");
        }
    }

    private static List<String> blockingCalls() {
        return BLOCKED.stream()
                .map(call -> Arrays.stream(call.getStackTrace())
                        .map(String::valueOf)
                        .collect(Collectors.joining("\n  ", call.getMessage() + "\n  ", "")))
                .filter(QUEUE_LOCK.asPredicate().negate())
                .toList();
    }

    private static List<String> lines(Path file) {
        try {
            return Files.readAllLines(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
