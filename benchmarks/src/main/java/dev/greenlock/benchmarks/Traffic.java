package dev.greenlock.benchmarks;

import dev.greenlock.benchmarks.Table.Figure;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The rows about a name whose certificate is in memory. */
final class Traffic {

    private static final int CONNECTIONS = 16;
    private static final int REQUESTS_IN_A_TURN = 8000;

    private Traffic() {}

    static void warmUp(Lab lab, Server server) throws Exception {
        if (lab.once("handshakes at " + server.address())) {
            lab.client.visit(server, Collections.nCopies(lab.sizes.warmHandshakes(), lab.knownName(server)), 4, 0);
        }
    }

    /** In milliseconds, for each server. */
    static List<Double> cpuPerHandshake(Lab lab, Server... servers) throws Exception {
        return Samples.medians(lab.sizes.rounds(), handshakes(lab, lab.client, servers));
    }

    private static List<Samples.Round> handshakes(Lab lab, Client client, Server... servers) throws Exception {
        List<Samples.Round> sides = new ArrayList<>();
        for (Server server : servers) {
            warmUp(lab, server);
            List<String> names = Collections.nCopies(lab.sizes.handshakes(), lab.knownName(server));
            sides.add(() -> client.cpuPerHandshake(server, names));
        }
        return sides;
    }

    static void handshake(Lab lab, Table table) throws Exception {
        report(table, "full", cpuPerHandshake(lab, engines(lab)), 0.8, 0.6);
    }

    static void resumed(Lab lab, Table table) throws Exception {
        List<Samples.Round> sides = handshakes(lab, lab.client.resuming(), engines(lab));
        Samples.interleave(lab.sizes.warmHandshakes() / lab.sizes.handshakes(), sides);
        report(table, "resumed", Samples.medians(lab.sizes.rounds(), sides), 1, 1);
    }

    private static Server[] engines(Lab lab) throws Exception {
        return new Server[] {
            lab.greenlock(), lab.stock(), lab.caddy(), lab.greenlockOnBoringSsl(), lab.nettyOnBoringSsl()
        };
    }

    /** @param millis in the order of {@link #engines} */
    private static void report(Table table, String kind, List<Double> millis, double tomcatTarget, double nettyTarget) {
        Figure caddy = Figure.of("Caddy: %.2f ms", millis.get(2));
        table.atMost(
                "Server CPU per " + kind + " TLS 1.3 handshake, default engine",
                Figure.of("%.2f ms", millis.get(0)),
                Figure.of("stock Boot: %.2f ms", millis.get(1)),
                1.05);
        table.atMost(
                "The same, with `greenlock.tls.engine=boringssl`",
                Figure.of("%.2f ms", millis.get(3)),
                caddy,
                tomcatTarget);
        table.atMost("The same, on Netty", Figure.of("%.2f ms", millis.get(4)), caddy, nettyTarget);
    }

    /**
     * Over connections that are kept alive, for each server. The machine's speed drifts by far more than the targets
     * allow, so the turns are short and all of them count.
     */
    static List<Double> requestsPerSecond(Lab lab, Server... servers) throws Exception {
        int each = REQUESTS_IN_A_TURN / CONNECTIONS;
        List<Samples.Round> sides = new ArrayList<>();
        for (Server server : servers) {
            List<String> names = Collections.nCopies(CONNECTIONS, lab.knownName(server));
            sides.add(() -> {
                long start = System.nanoTime();
                lab.client.visit(server, names, CONNECTIONS, each);
                return Samples.secondsSince(start);
            });
        }
        // In turns too: connections that close make the JIT compiler start over.
        Samples.interleave(lab.sizes.requests() / REQUESTS_IN_A_TURN, sides);
        return Samples.interleave(lab.sizes.requests() / REQUESTS_IN_A_TURN, sides).stream()
                .map(seconds -> REQUESTS_IN_A_TURN / seconds.mean())
                .toList();
    }

    static void keepAlive(Lab lab, Table table) throws Exception {
        List<Double> rates = requestsPerSecond(lab, lab.greenlock(), lab.stock(), lab.caddy());
        Figure ours = Figure.of("%,.0f", rates.get(0));
        table.atLeast("Keep-alive requests a second", ours, Figure.of("stock Boot: %,.0f", rates.get(1)), 0.98);
        table.atLeast("The same", ours, Figure.of("Caddy in front of stock Boot: %,.0f", rates.get(2)), 1);
    }
}
