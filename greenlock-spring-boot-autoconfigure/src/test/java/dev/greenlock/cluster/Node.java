package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** An application in a JVM of its own, with 128 MB of heap. It approves every name under {@code .test}. */
final class Node implements AutoCloseable {

    private final ServerProcess server;
    private final int httpPort;
    private final int httpsPort;
    private int commands;
    private long startUpLines;

    /** Returns before it is up. */
    Node(TestApp.Builder settings, Path log) {
        httpPort = settings.httpPort();
        httpsPort = settings.httpsPort();
        server = ServerProcess.start(log, Map.of(), Jvms.command(NodeMain.class, settings.arguments()));
    }

    /** Until it has reached its store too. */
    void awaitUp() {
        server.awaitPort(httpsPort).awaitPort(httpPort);
        soon().until(() -> ask("errors"), "[]"::equals);
        startUpLines = log().lines().count();
    }

    int httpPort() {
        return httpPort;
    }

    int httpsPort() {
        return httpsPort;
    }

    String log() {
        return server.output();
    }

    /** Since it was up. */
    List<String> warnings() {
        return log().lines()
                .skip(startUpLines)
                .filter(line -> line.matches(".* (WARN|ERROR) .*"))
                .toList();
    }

    String ask(String verb) {
        return send(verb, "-").get();
    }

    /** Sends one of {@link NodeMain}'s commands. The supplier waits for the reply. */
    synchronized Supplier<String> send(String verb, String name) {
        int id = ++commands;
        try {
            OutputStream input = server.process().getOutputStream();
            input.write((id + " " + verb + " " + name + "\n").getBytes(UTF_8));
            input.flush();
        } catch (IOException e) {
            throw new AssertionError("The node has ended:\n" + log(), e);
        }
        Pattern reply = Pattern.compile("reply " + id + " (.*) \\.\n");
        return () -> soon().pollInterval(Duration.ofMillis(100))
                .until(() -> reply.matcher(log()).results().findFirst(), Optional::isPresent)
                .orElseThrow()
                .group(1);
    }

    void freeze() {
        signal("STOP");
    }

    void thaw() {
        signal("CONT");
    }

    private void signal(String signal) {
        try {
            Process kill = new ProcessBuilder(
                            "sh",
                            "-c",
                            "kill -" + signal + " " + server.process().pid())
                    .start();
            assertThat(kill.onExit().join().exitValue()).isZero();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** As {@code kill -9}. */
    @Override
    public void close() {
        server.kill();
    }
}
