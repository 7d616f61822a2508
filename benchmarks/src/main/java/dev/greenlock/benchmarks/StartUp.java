package dev.greenlock.benchmarks;

import dev.greenlock.CertifiedKey;
import dev.greenlock.benchmarks.Table.Figure;
import dev.greenlock.benchmarks.app.ApproverApp;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** What the starter costs a restart, beside an application without it that has the same pair in PEM files. */
final class StartUp {

    private static final String FOLDER = "restarted";

    private interface Launcher {
        Server launch() throws Exception;
    }

    private StartUp() {}

    static void measure(Lab lab, Table table) throws Exception {
        lab.stopShared();
        String name;
        // Ordered, and not seeded, so that the store has an account and all else that a real one has.
        try (Server first = lab.startGreenlock(FOLDER)) {
            name = lab.knownName(first);
            first.process().destroy();
            first.process().waitFor();
        }
        CertifiedKey pair = new SeededStore(lab.storeFolder(FOLDER), lab.pebble.directory()).pair(name);
        Path folder = lab.processes.folder("stock-pem");
        Path chain = Files.writeString(folder.resolve("fullchain.pem"), pair.chainPem());
        Path key = Files.writeString(folder.resolve("privkey.pem"), pair.privateKeyPem());

        Launcher ours = () -> lab.launchGreenlock(FOLDER, ApproverApp.class, Lab.HEAP);
        Launcher stock = () -> lab.launchWithoutStarter(
                "stock-pem",
                "server.port=443",
                "server.ssl.certificate=" + chain,
                "server.ssl.certificate-private-key=" + key);
        Samples ourCpu = new Samples();
        Samples stockCpu = new Samples();
        List<Double> seconds = Samples.medians(
                lab.sizes.rounds(),
                List.of(() -> round(lab, ours, name, ourCpu), () -> round(lab, stock, name, stockCpu)));
        table.atMost(
                "Start-up to the first 200, with a stored certificate",
                Figure.of("%.2f s", seconds.get(0)),
                Figure.of("stock Boot with PEM files: %.2f s", seconds.get(1)),
                1.05);
        table.note(Figure.of("CPU until the first 200: Greenlock %.1f s", ourCpu.median() / 1000)
                        .text()
                + Figure.of(", stock Boot %.1f s.", stockCpu.median() / 1000).text());
    }

    private static double round(Lab lab, Launcher launcher, String name, Samples cpu) throws Exception {
        long start = System.nanoTime();
        try (Server server = launcher.launch()) {
            lab.client.visit(server.awaitPort(443), List.of(name), 1, 1);
            double seconds = Samples.secondsSince(start);
            cpu.add(server.cpuMillis());
            return seconds;
        }
    }
}
