package dev.greenlock.benchmarks;

import dev.greenlock.benchmarks.Table.Figure;
import java.time.Duration;
import java.util.List;
import java.util.Locale;

/** The rows about names that have no certificate yet. */
final class Issuance {

    private static final int AT_ONCE = 20;

    private Issuance() {}

    /** As many orders on each side as it takes to register all of Caddy's accounts. */
    static void warmUp(Lab lab) throws Exception {
        warmUp(lab, lab.greenlock());
    }

    private static void warmUp(Lab lab, Server ours) throws Exception {
        for (Server server : List.of(ours, lab.caddy())) {
            if (lab.once("orders at " + server.address())) {
                lab.knownName(server);
                lab.patientClient.visit(server, lab.newNames(server, Lab.CADDY_ACCOUNTS), AT_ONCE, 1);
            }
        }
    }

    static void firstVisit(Lab lab, Table table) throws Exception {
        firstVisit(lab, table, "First visit to a new name, ClientHello to 200", lab.greenlock());
    }

    static void firstVisit(Lab lab, Table table, String measure, Server ours) throws Exception {
        warmUp(lab, ours);
        List<Double> millis = Samples.medians(
                lab.sizes.firstVisits(), List.of(() -> firstVisit(lab, ours), () -> firstVisit(lab, lab.caddy())));
        table.atMost(measure, Figure.of("%.0f ms", millis.get(0)), Figure.of("Caddy: %.0f ms", millis.get(1)), 0.5);
    }

    private static double firstVisit(Lab lab, Server server) throws Exception {
        return lab.patientClient.visit(server, lab.newNames(server, 1), 1, 1).median();
    }

    static void burst(Lab lab, Table table) throws Exception {
        warmUp(lab);
        int count = lab.sizes.burst();
        Samples ourCpu = new Samples();
        Samples caddyCpu = new Samples();
        Samples caCpu = new Samples();
        List<Double> seconds = Samples.medians(
                lab.sizes.burstRounds(),
                List.of(
                        () -> burst(lab, lab.greenlock(), ourCpu, caCpu),
                        () -> burst(lab, lab.caddy(), caddyCpu, new Samples())));
        String measure = count + " new names, " + AT_ONCE + " at a time";
        Figure ours = Figure.of("%.1f s", seconds.get(0));

        // Its throttle would take minutes, so it gets only as long as it takes to decide the row.
        try (Server throttled = lab.startCaddy("caddy-one-account", 0)) {
            lab.knownName(throttled);
            Duration limit = Duration.ofMillis(Math.round(2000 * ours.value()));
            int served = lab.patientClient
                    .visit(throttled, lab.newNames(throttled, count), AT_ONCE, 1, limit)
                    .count();
            table.row(
                    measure,
                    ours.text(),
                    "Caddy as shipped: " + served + " served in twice that time",
                    served < count ? "under 0.5" : "over 0.5",
                    "at most 0.5",
                    served < count);
        }
        table.atMost(
                "The same, Caddy's throttle avoided",
                ours,
                Figure.of("Caddy with " + Lab.CADDY_ACCOUNTS + " accounts: %.1f s", seconds.get(1)),
                0.7);
        Figure cpu = Figure.of("%.0f ms", ourCpu.median());
        table.row(
                "CPU for each of those names",
                cpu.text(),
                Figure.of("Caddy: %.1f ms", caddyCpu.median()).text(),
                "",
                "at most 20 ms",
                cpu.value() <= 20);
        table.note(String.format(
                Locale.ROOT,
                "CPU for each new name in the burst: Greenlock, round by round, %s ms; Pebble, for it, %.1f ms.",
                ourCpu.each("%.0f"),
                caCpu.median()));
        table.note("First handshakes that were refused and tried again: Greenlock "
                + lab.patientClient.refusals(lab.greenlock()) + ", Caddy " + lab.patientClient.refusals(lab.caddy())
                + ".");
    }

    private static double burst(Lab lab, Server server, Samples cpu, Samples caCpu) throws Exception {
        List<String> names = lab.newNames(server, lab.sizes.burst());
        double serverBefore = server.cpuMillis();
        double caBefore = lab.pebble.cpuMillis();
        long start = System.nanoTime();
        lab.patientClient.visit(server, names, AT_ONCE, 1);
        double seconds = Samples.secondsSince(start);
        cpu.add((server.cpuMillis() - serverBefore) / names.size());
        caCpu.add((lab.pebble.cpuMillis() - caBefore) / names.size());
        return seconds;
    }
}
