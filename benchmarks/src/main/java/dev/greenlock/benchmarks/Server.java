package dev.greenlock.benchmarks;

import dev.greenlock.benchmarks.app.GreenlockApp;
import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.Proxy;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** A child process with a loopback address of its own. */
record Server(Process process, String address, Path folder) implements AutoCloseable {

    private static final Duration START = Duration.ofMinutes(6);

    Server awaitPort(int port) throws IOException, InterruptedException {
        long start = System.nanoTime();
        while (true) {
            try {
                new Socket(address, port).close();
                return this;
            } catch (ConnectException notYet) {
                if (!process.isAlive() || Samples.secondsSince(start) > START.toSeconds()) {
                    throw new IOException(
                            folder.getFileName() + " did not start: " + Files.readString(folder.resolve("log")));
                }
                Thread.sleep(10);
            }
        }
    }

    /** User and system time of all its threads, the compiler's and the collector's included. */
    double cpuMillis() {
        return (double) process.info().totalCpuDuration().orElseThrow().toMillis();
    }

    /** Reads one of {@link GreenlockApp}'s gauges. */
    double gauge(String name) throws IOException, InterruptedException {
        awaitPort(GreenlockApp.GAUGE_PORT);
        URI url = URI.create("http://" + address + ":" + GreenlockApp.GAUGE_PORT + "/" + name);
        try (InputStream answer = url.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
            return Double.parseDouble(new String(answer.readAllBytes(), StandardCharsets.UTF_8));
        }
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
