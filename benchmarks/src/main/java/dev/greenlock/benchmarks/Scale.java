package dev.greenlock.benchmarks;

import dev.greenlock.benchmarks.Table.Figure;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;

/** The rows about large stores. */
final class Scale {

    /** Two costs count as flat within this ratio, which is the noise of a shared machine. */
    static final double FLAT = 1.2;

    private static final Duration ON_TIME = Duration.ofSeconds(10);
    private static final String UNVISITED = "unvisited.bench.test";

    private Scale() {}

    static String name(int number) {
        return "tenant-" + number + ".bench.test";
    }

    static List<String> names(int count) {
        return IntStream.range(0, count).mapToObj(Scale::name).toList();
    }

    /** The name of a folder whose store holds that many certificates. */
    static String filled(Lab lab, int count) throws Exception {
        String folder = "store-of-" + count;
        if (lab.once(folder)) {
            SeededStore store = new SeededStore(lab.storeFolder(folder), lab.pebble.directory());
            Mint mint = new Mint();
            Instant now = Instant.now();
            names(count).parallelStream().forEach(name -> {
                // Of every age at which a 90-day certificate is not yet due.
                Instant issued = now.minusSeconds(ThreadLocalRandom.current().nextLong(55 * 86_400));
                store.add(mint.issue(name, issued, Duration.ofDays(90)));
            });
            // Or the disk would still be catching up during the rounds.
            lab.processes.run(lab.processes.folder(folder), "sync -f .");
        }
        return folder;
    }

    static void startUp(Lab lab, Table table) throws Exception {
        lab.stopShared();
        String large = filled(lab, lab.sizes.more());
        String small = filled(lab, 1);
        List<Double> seconds =
                Samples.medians(lab.sizes.rounds(), List.of(() -> startUp(lab, large), () -> startUp(lab, small)));
        table.atMost(
                "Start-up to the first 200, with " + Table.count(lab.sizes.more()) + " stored certificates",
                Figure.of("%.2f s", seconds.get(0)),
                Figure.of("with one: %.2f s", seconds.get(1)),
                1.1);
    }

    private static double startUp(Lab lab, String folder) throws Exception {
        long start = System.nanoTime();
        try (Server server = lab.startGreenlock(folder)) {
            lab.client.visit(server, names(1), 1, 1);
            return Samples.secondsSince(start);
        }
    }

    static void serve(Lab lab, Table table) throws Exception {
        lab.stopShared();
        String small = filled(lab, lab.sizes.fewer());
        String large = filled(lab, lab.sizes.more());
        try (Server fewer = lab.startGreenlock(small)) {
            heapPerCertificate(lab, table, fewer);

            SeededStore store = new SeededStore(lab.storeFolder(large), lab.pebble.directory());
            Instant due = store.add(new Mint().issue(UNVISITED, Instant.now(), Duration.ofSeconds(90)));
            try (Server more = lab.startGreenlock(large)) {
                lab.pebble.point(List.of(UNVISITED), more);
                serveAll(lab, table, more);
                renewal(table, store, due);
                flatness(lab, table, more, fewer);
            }
            table.note("A stored certificate is a record of " + Table.count(store.recordSize(names(1).get(0)))
                    + " bytes.");
        }
    }

    /** After the warm-up, whatever else grows with handshakes has stopped growing. */
    private static void heapPerCertificate(Lab lab, Table table, Server server) throws Exception {
        List<String> names = names(lab.sizes.fewer());
        lab.client.visit(server, Collections.nCopies(lab.sizes.warmHandshakes(), names.get(0)), 4, 1);
        double before = server.gauge("heap");
        lab.client.visit(server, names, 4, 1);
        Figure each = Figure.of("%.1f KB", (server.gauge("heap") - before) / (names.size() - 1) / 1000);
        table.row("Heap per certificate in service", each.text(), "", "", "at most 4 KB", each.value() <= 4);
    }

    private static void serveAll(Lab lab, Table table, Server server) throws Exception {
        int count = lab.sizes.more();
        double cpu = server.cpuMillis();
        int served = lab.client
                .visit(server, names(count), 4, 1, Duration.ofMinutes(6))
                .count();
        table.note(Figure.of(
                        "A visit that loads its certificate from the store takes %.1f ms of CPU, request included.",
                        (server.cpuMillis() - cpu) / served)
                .text());
        table.row(
                "Stored names served under `-Xmx512m`",
                Table.count(served)
                        + Figure.of(", leaving %.0f MB in use", server.gauge("heap") / 1e6)
                                .text(),
                "",
                "",
                Table.count(count),
                served == count);
    }

    private static void renewal(Table table, SeededStore store, Instant due) throws InterruptedException {
        while (store.obtained(UNVISITED).isBefore(due) && Instant.now().isBefore(due.plusSeconds(30))) {
            Thread.sleep(100);
        }
        Duration late = Duration.between(due, store.obtained(UNVISITED));
        table.row(
                "Renewal of a certificate that is not in memory",
                late.isNegative()
                        ? "not renewed"
                        : Figure.of("%.1f s after it fell due", late.toMillis() / 1000.0)
                                .text(),
                "",
                "",
                "within " + ON_TIME.toSeconds() + " s",
                !late.isNegative() && late.compareTo(ON_TIME) <= 0);
    }

    private static void flatness(Lab lab, Table table, Server more, Server fewer) throws Exception {
        String at = " with " + Table.count(lab.sizes.more()) + " stored";
        String beside = "with " + Table.count(lab.sizes.fewer()) + ": %.2f ms";
        List<String> hot = IntStream.range(0, lab.sizes.handshakes())
                .mapToObj(i -> names(100).get(i % 100))
                .toList();
        List<Samples.Round> handshakes =
                List.of(() -> lab.client.cpuPerHandshake(more, hot), () -> lab.client.cpuPerHandshake(fewer, hot));
        List<Samples.Round> ticks = List.of(() -> more.gauge("tick") / 1e6, () -> fewer.gauge("tick") / 1e6);

        Samples.interleave(1, handshakes);
        List<Double> millis = Samples.medians(lab.sizes.rounds(), handshakes);
        table.atMost(
                "CPU per handshake" + at, Figure.of("%.2f ms", millis.get(0)), Figure.of(beside, millis.get(1)), FLAT);

        Samples.interleave(lab.sizes.rounds(), ticks);
        millis = Samples.medians(lab.sizes.rounds(), ticks);
        table.atMost(
                "CPU per idle renewal tick" + at,
                Figure.of("%.2f ms", millis.get(0)),
                Figure.of(beside, millis.get(1)),
                FLAT);
    }
}
