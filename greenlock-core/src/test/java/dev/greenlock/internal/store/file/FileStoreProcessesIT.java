package dev.greenlock.internal.store.file;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.greenlock.testing.ServerProcess;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A second JVM increments a counter as fast as it can, while this one freezes it, does the same, and kills it. */
class FileStoreProcessesIT {

    private static final String KEY = "ca/counter";

    @TempDir
    Path folder;

    /** The value is "ours theirs"; a lost update on either side would lower one of them. */
    private static void increment(FileStore store, int side, int expected) {
        while (true) {
            byte[] seen = store.read(KEY).orElseThrow();
            int[] counts = counts(seen);
            if (counts[side]++ != expected) {
                throw new AssertionError("An update was lost: " + new String(seen, UTF_8) + ", expected " + expected);
            }
            if (store.replace(KEY, seen, (counts[0] + " " + counts[1]).getBytes(UTF_8))) {
                return;
            }
        }
    }

    private static int[] counts(byte[] value) {
        return Arrays.stream(new String(value, UTF_8).split(" "))
                .mapToInt(Integer::parseInt)
                .toArray();
    }

    @Test
    void aFrozenOrKilledWriterBlocksNobodyAndUndoesNothing() throws Exception {
        Path root = folder.resolve("store");
        FileStore store = new FileStore(root, Clock.systemUTC());
        store.replace(KEY, null, "0 0".getBytes(UTF_8));
        Path lock = new FileSwaps(new FileTree(root)).lockOf(root.resolve(KEY));
        List<String> command = List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Writer.class.getName(),
                root.toString());
        int ours = 0;
        try (ServerProcess writer = ServerProcess.start(folder.resolve("log"), Map.of(), command)) {
            for (int frozenWithLock = 0; frozenWithLock < 3; ) {
                assertThat(ours)
                        .as("freezes, of which too few caught the writer with its lock")
                        .isLessThan(2000);
                awaitProgress(store, writer);
                signal(writer, "STOP");
                frozenWithLock += new FileTree(root).names(lock).size();
                increment(store, 0, ours++);
                signal(writer, "CONT");
            }
            awaitProgress(store, writer);
            for (int i = 0; i < 20; i++) {
                increment(store, 0, ours++);
            }
            awaitProgress(store, writer);
            writer.kill();
        }
        increment(store, 0, ours);
        assertThat(store.list("", null, 10)).containsExactly(KEY);
    }

    private static void awaitProgress(FileStore store, ServerProcess writer) {
        int before = counts(store.read(KEY).orElseThrow())[1];
        await().atMost(Duration.ofMinutes(1))
                .pollInterval(Duration.ofMillis(3))
                .until(() ->
                        !writer.process().isAlive() || counts(store.read(KEY).orElseThrow())[1] > before + 1);
        assertThat(writer.process().isAlive()).as(writer.output()).isTrue();
    }

    private static void signal(ServerProcess writer, String signal) throws Exception {
        assertThat(new ProcessBuilder(
                                "sh",
                                "-c",
                                "kill -" + signal + " " + writer.process().pid())
                        .start()
                        .waitFor())
                .isZero();
    }

    static final class Writer {

        private Writer() {}

        public static void main(String[] arguments) {
            FileStore store = new FileStore(Path.of(arguments[0]), Clock.systemUTC());
            for (int count = 0; count < 1_000_000; count++) {
                increment(store, 1, count);
            }
        }
    }
}
