package dev.greenlock.benchmarks;

import static java.util.Objects.requireNonNull;

import dev.greenlock.benchmarks.Table.Figure;
import dev.greenlock.benchmarks.app.SitesFileApp;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** The rows about a large sites file, whose sites all have a stored certificate. */
final class ManySites {

    private static final String HEAP = "-Xmx2g";
    private static final String FIRST_200 = "start-up to the last site's 200";
    private static final int EDITS = 3;
    private static final int CHECKS = 10;
    private static final int IDLE_SECONDS = 20;

    /** Ten times the file, and the noise of a shared machine. */
    private static final double LINEAR = 12;

    private static final double QUIET_MILLIS_A_SECOND = 30;

    private ManySites() {}

    static void measure(Lab lab, Table table) throws Exception {
        lab.stopShared();
        int most = lab.sizes.more();
        Map<String, Figure> small = measure(lab, most / 100);
        Map<String, Figure> middle = measure(lab, most / 10);
        Map<String, Figure> large = measure(lab, most);
        large.forEach((measure, figure) -> {
            Figure tenth = requireNonNull(middle.get(measure));
            String beside = Table.count(most / 10) + ": " + tenth.text() + "; " + Table.count(most / 100) + ": "
                    + requireNonNull(small.get(measure)).text();
            table.atMost(
                    Table.count(most) + " sites in the file: " + measure,
                    figure,
                    new Figure(tenth.value(), beside),
                    LINEAR);
        });
        refusal(lab, table, small);
    }

    private static Map<String, Figure> measure(Lab lab, int count) throws Exception {
        String folder = Scale.filled(lab, count);
        SeededStore store = new SeededStore(lab.storeFolder(folder), lab.pebble.directory());
        Mint mint = new Mint();
        for (int i = 0; i < EDITS; i++) {
            store.add(mint.issue(added(i), Instant.now(), Duration.ofDays(90)));
        }
        List<String> names = new ArrayList<>(Scale.names(count));
        Path file = lab.processes.folder(folder).resolve("sites.json");
        write(file, names);

        Map<String, Figure> figures = new LinkedHashMap<>();
        figures.put("the file", Figure.of("%.1f MB", Files.size(file) / 1e6));
        long start = System.nanoTime();
        try (Server server = start(lab, folder, file).awaitPort(443)) {
            lab.patientClient.visit(server, List.of(names.get(count - 1)), 1, 1);
            figures.put(FIRST_200, Figure.of("%.1f s", Samples.secondsSince(start)));
            awaitServed(server, count, 500);
            figures.put("start-up until all are in memory", Figure.of("%.1f s", Samples.secondsSince(start)));
            figures.put("CPU for start-up and the first check", Figure.of("%.1f s", cpuOnceQuiet(server) / 1000));
            edit(server, file, names, figures);
            idle(server, figures);
            figures.put("live heap", Figure.of("%.0f MB", server.gauge("heap") / 1e6));
        }
        figures.forEach(
                (measure, figure) -> System.err.println("       " + count + ", " + measure + ": " + figure.text()));
        return figures;
    }

    /** Each edit puts a new site in the place of one in the middle. */
    private static void edit(Server server, Path file, List<String> names, Map<String, Figure> figures)
            throws Exception {
        Samples wall = new Samples();
        Samples cpu = new Samples();
        for (int i = 0; i < EDITS; i++) {
            names.set(names.size() / 2 + i, added(i));
            double before = server.cpuMillis();
            write(file, names);
            long start = System.nanoTime();
            awaitServed(server, names.size() + i + 1, 50);
            wall.add(Samples.secondsSince(start) * 1000);
            cpu.add(cpuOnceQuiet(server) - before);
        }
        figures.put("one edit, until it is served", Figure.of("%,.0f ms", wall.median()));
        figures.put("CPU for one edit", Figure.of("%,.0f ms", cpu.median()));
    }

    private static void idle(Server server, Map<String, Figure> figures) throws Exception {
        double before = server.cpuMillis();
        TimeUnit.SECONDS.sleep(IDLE_SECONDS);
        figures.put("idle CPU", Figure.of("%.1f ms a second", (server.cpuMillis() - before) / IDLE_SECONDS));
        before = server.cpuMillis();
        for (int i = 0; i < CHECKS; i++) {
            server.gauge("check");
        }
        figures.put("CPU for the regular check", Figure.of("%.0f ms", (cpuOnceQuiet(server) - before) / CHECKS));
    }

    private static void refusal(Lab lab, Table table, Map<String, Figure> small) throws Exception {
        Path file = lab.processes.folder("too-large").resolve("sites.json");
        try (RandomAccessFile sparse = new RandomAccessFile(file.toFile(), "rw")) {
            sparse.setLength(4L << 30);
        }
        long start = System.nanoTime();
        try (Server server = start(lab, "too-large", file)) {
            if (!server.process().waitFor(3, TimeUnit.MINUTES)
                    || !Files.readString(server.folder().resolve("log")).contains("larger than 32 MB")) {
                throw new IOException("a sites file of 4 GB was not refused");
            }
        }
        Figure usual = requireNonNull(small.get(FIRST_200));
        table.atMost(
                "A sites file of 4 GB: from starting the JVM to its exit",
                Figure.of("%.1f s", Samples.secondsSince(start)),
                new Figure(usual.value(), "start-up with the smallest: " + usual.text()),
                1);
    }

    private static Server start(Lab lab, String folder, Path file) throws IOException {
        return lab.launchGreenlock(folder, SitesFileApp.class, HEAP, "greenlock.sites-file=" + file);
    }

    private static String added(int edit) {
        return "added-" + edit + ".bench.test";
    }

    /** As Greenlock 4 writes it. */
    private static void write(Path file, List<String> names) throws IOException {
        String json = names.stream()
                .map(name -> "    {\n      \"subject\": \"" + name + "\",\n      \"altnames\": [\n        \"" + name
                        + "\"\n      ],\n      \"renewAt\": 1\n    }")
                .collect(Collectors.joining(",\n", "{\n  \"sites\": [\n", "\n  ]\n}\n"));
        Files.move(Files.writeString(file.resolveSibling("next.json"), json), file, StandardCopyOption.ATOMIC_MOVE);
    }

    private static void awaitServed(Server server, int count, int pollMillis) throws Exception {
        long start = System.nanoTime();
        while (server.gauge("served") < count) {
            if (Samples.secondsSince(start) > 900) {
                throw new IOException("fewer than " + count + " certificates entered service");
            }
            TimeUnit.MILLISECONDS.sleep(pollMillis);
        }
    }

    /** Its CPU time so far, once three seconds have passed with next to none: the file is read again for that long. */
    private static double cpuOnceQuiet(Server server) throws InterruptedException {
        double cpu = server.cpuMillis();
        for (int quiet = 0; quiet < 3; ) {
            TimeUnit.SECONDS.sleep(1);
            double now = server.cpuMillis();
            quiet = now - cpu <= QUIET_MILLIS_A_SECOND ? quiet + 1 : 0;
            cpu = now;
        }
        return cpu;
    }
}
