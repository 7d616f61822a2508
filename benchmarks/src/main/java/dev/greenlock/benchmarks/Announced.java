package dev.greenlock.benchmarks;

import dev.greenlock.benchmarks.Table.Figure;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;

/** The row about many announced names that wait for their DNS records. */
final class Announced {

    private static final String READY = "ready.bench.test";

    /** The longest wait between two checks of a name. */
    private static final double FOUR_HOURS = 4 * 3600;

    private Announced() {}

    static void measure(Lab lab, Table table) throws Exception {
        lab.stopShared();
        int count = lab.sizes.more();
        SeededStore store = new SeededStore(lab.storeFolder("announced"), lab.pebble.directory());
        IntStream.range(0, count).parallel().forEach(i -> store.addWaiting("waiting-" + i + ".bench.test"));
        lab.processes.run(lab.processes.folder("announced"), "sync -f .");
        lab.pebble.proxy().forgetRequests();
        long start = System.nanoTime();
        try (Server server = lab.startGreenlock("announced")) {
            // Last in the queue, so its certificate shows that all have had their turn.
            lab.pebble.point(List.of(READY), server);
            store.addWaiting(READY);
            while (!store.hasCertificate(READY) && server.process().isAlive()) {
                Thread.sleep(200);
            }
            double seconds = Samples.secondsSince(start);
            double checks = server.gauge("approvals");
            if (checks < count) {
                throw new IOException("only " + checks + " names were checked");
            }
            table.row(
                    "One check of each of " + Table.count(count) + " announced names, all due at once",
                    Figure.of("%.0f s", seconds).text()
                            + Figure.of(", %.1f ms of CPU each", server.cpuMillis() / checks)
                                    .text()
                            + Figure.of(", leaving %.0f MB in use", server.gauge("heap") / 1e6)
                                    .text(),
                    "",
                    "",
                    "within their back-off of 4 h",
                    seconds < FOUR_HOURS);
            table.note("The announced names, of which one had an address, cost the CA "
                    + lab.pebble.proxy().requests().size() + " requests.");
        }
    }
}
