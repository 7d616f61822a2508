package dev.greenlock.benchmarks;

import dev.greenlock.benchmarks.Table.Figure;
import dev.greenlock.benchmarks.app.ApproverApp;
import dev.greenlock.benchmarks.app.StockApp;
import java.nio.file.Files;
import java.util.List;

/** Tomcat's main rows on the other web servers, and Spring Cloud Gateway beside Caddy. */
final class OtherServers {

    private OtherServers() {}

    static void jetty(Lab lab, Table table) throws Exception {
        measure(lab, table, "Jetty", System.getProperty("classpath.jetty"));
    }

    static void netty(Lab lab, Table table) throws Exception {
        measure(lab, table, "Netty", System.getProperty("classpath.netty"));
    }

    private static void measure(Lab lab, Table table, String name, String classPath) throws Exception {
        try (Server ours = lab.startGreenlock(name, Lab.program(classPath, ApproverApp.class));
                Server stock = lab.startStock("stock-" + name, Lab.program(classPath, StockApp.class), ours)) {
            Issuance.firstVisit(lab, table, name + ": first visit to a new name", ours);
            for (Server server : List.of(ours, stock)) {
                // Boot takes whichever server the class path has.
                if (!Files.readString(server.folder().resolve("log")).contains(name + " started on port")) {
                    throw new IllegalStateException(server.folder().getFileName() + " does not run on " + name);
                }
            }
            List<Double> millis = Traffic.cpuPerHandshake(lab, ours, stock);
            table.atMost(
                    name + ": server CPU per full TLS 1.3 handshake",
                    Figure.of("%.2f ms", millis.get(0)),
                    Figure.of("stock " + name + ": %.2f ms", millis.get(1)),
                    1.05);
            List<Double> rates = Traffic.requestsPerSecond(lab, ours, stock);
            table.atLeast(
                    name + ": keep-alive requests a second",
                    Figure.of("%,.0f", rates.get(0)),
                    Figure.of("stock " + name + ": %,.0f", rates.get(1)),
                    0.98);
        }
    }

    static void gateway(Lab lab, Table table) throws Exception {
        List<String> program = List.of(
                "-jar",
                System.getProperty("gateway"),
                "--backend=http://" + lab.backend().address());
        try (Server gateway = lab.startGreenlock("gateway", program);
                Server stock = lab.startStock("stock-gateway", program, gateway)) {
            Issuance.firstVisit(lab, table, "Spring Cloud Gateway: first visit to a new name", gateway);
            List<Double> rates = Traffic.requestsPerSecond(lab, gateway, stock, lab.caddy());
            Figure ours = Figure.of("%,.0f", rates.get(0));
            table.atLeast(
                    "Spring Cloud Gateway: keep-alive requests a second",
                    ours,
                    Figure.of("stock Gateway: %,.0f", rates.get(1)),
                    0.98);
            table.atLeast("The same", ours, Figure.of("Caddy, to the same back end: %,.0f", rates.get(2)), 1);
        }
    }
}
