package dev.greenlock.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Runs visit.c. A visit that fails, or gets another name's certificate, fails the row. */
final class Client {

    private final Processes processes;
    private final Path folder;
    private final int tries;
    private final boolean resuming;
    private final Map<String, Integer> refusals = new HashMap<>();

    /** @param tries how often one name's handshake is tried, if the server refuses it */
    Client(Processes processes, int tries) throws IOException {
        this(processes, tries, false);
    }

    private Client(Processes processes, int tries, boolean resuming) throws IOException {
        this.resuming = resuming;
        this.tries = tries;
        this.processes = processes;
        this.folder = processes.folder("client");
    }

    /** One whose every handshake must resume a session. All the names of one call have to be the same. */
    Client resuming() throws IOException {
        return new Client(processes, tries, true);
    }

    /** One new connection for each name; returns the milliseconds that each took. */
    Samples visit(Server server, List<String> names, int atOnce, int requests)
            throws IOException, InterruptedException {
        Samples millis = visit(server, names, atOnce, requests, Duration.ofMinutes(4));
        if (millis.count() != names.size()) {
            throw new IOException("only " + millis.count() + " of " + names.size() + " visits ended in time");
        }
        return millis;
    }

    /** As many of the visits as end within the limit. */
    Samples visit(Server server, List<String> names, int atOnce, int requests, Duration limit)
            throws IOException, InterruptedException {
        Path times = folder.resolve("times");
        List<String> command = new ArrayList<>(List.of(
                System.getProperty("client"),
                server.address(),
                String.valueOf(atOnce),
                String.valueOf(requests),
                String.valueOf(tries)));
        if (resuming) {
            command.add("resume");
        }
        Process process = processes.start(Processes.in(folder, command)
                .redirectInput(Files.write(folder.resolve("names"), names).toFile())
                .redirectErrorStream(false)
                .redirectError(folder.resolve("log").toFile())
                .redirectOutput(times.toFile()));
        if (!process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS)) {
            process.destroyForcibly().waitFor();
        } else if (process.exitValue() != 0) {
            throw new IOException(server.folder().getFileName() + ": " + Files.readString(folder.resolve("log")));
        }
        Samples millis = new Samples();
        for (String line : Files.readAllLines(times)) {
            String[] columns = line.split(" ");
            millis.add(Long.parseLong(columns[0]) / 1000.0);
            refusals.merge(server.address(), Integer.parseInt(columns[1]), Integer::sum);
        }
        return millis;
    }

    /** The handshakes that the server has refused so far, and that were tried again. */
    int refusals(Server server) {
        return refusals.getOrDefault(server.address(), 0);
    }

    /** The server's CPU time, in milliseconds, for each handshake with no request. */
    double cpuPerHandshake(Server server, List<String> names) throws IOException, InterruptedException {
        double before = server.cpuMillis();
        visit(server, names, 4, 0);
        return (server.cpuMillis() - before) / names.size();
    }
}
