package dev.greenlock.benchmarks;

import dev.greenlock.benchmarks.Table.Figure;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The rows about a name whose certificate is in memory. */
final class Traffic {

    private static final int CONNECTIONS = 16;
    private static final int WARM_ROUNDS = 4;

    private Traffic() {}

    static void warmUp(Lab lab, Server server) throws Exception {
        if (lab.once("handshakes at " + server.address())) {
            lab.client.visit(server, Collections.nCopies(lab.sizes.warmHandshakes(), lab.knownName(server)), 4, 0);
        }
    }

    /** In milliseconds, for each server. */
    static List<Double> cpuPerHandshake(Lab lab, Server... servers) throws Exception {
        List<Samples.Round> sides = new ArrayList<>();
        for (Server server : servers) {
            warmUp(lab, server);
            List<String> names = Collections.nCopies(lab.sizes.handshakes(), lab.knownName(server));
            sides.add(() -> lab.client.cpuPerHandshake(server, names));
        }
        return Samples.medians(lab.sizes.rounds(), sides);
    }

    static void handshake(Lab lab, Table table) throws Exception {
        List<Double> millis = cpuPerHandshake(
                lab, lab.greenlock(), lab.stock(), lab.caddy(), lab.greenlockOnBoringSsl(), lab.nettyOnBoringSsl());
        table.atMost(
                "Server CPU per full TLS 1.3 handshake, default engine",
                Figure.of("%.2f ms", millis.get(0)),
                Figure.of("stock Boot: %.2f ms", millis.get(1)),
                1.05);
        table.atMost(
                "The same, with `greenlock.tls.engine=boringssl`",
                Figure.of("%.2f ms", millis.get(3)),
                Figure.of("Caddy: %.2f ms", millis.get(2)),
                0.8);
        table.atMost(
                "The same, on Netty",
                Figure.of("%.2f ms", millis.get(4)),
                Figure.of("Caddy: %.2f ms", millis.get(2)),
                0.6);
    }

    static void resumed(Lab lab, Table table) throws Exception {
        Client client = lab.client.resuming();
        List<Samples.Round> sides = new ArrayList<>();
        for (Server server : List.of(
                lab.greenlock(), lab.stock(), lab.caddy(), lab.greenlockOnBoringSsl(), lab.nettyOnBoringSsl())) {
            warmUp(lab, server);
            List<String> names = Collections.nCopies(lab.sizes.handshakes(), lab.knownName(server));
            client.cpuPerHandshake(server, names);
            sides.add(() -> client.cpuPerHandshake(server, names));
        }
        List<Double> millis = Samples.medians(lab.sizes.rounds(), sides);
        table.atMost(
                "Server CPU per resumed TLS 1.3 handshake, default engine",
                Figure.of("%.2f ms", millis.get(0)),
                Figure.of("stock Boot: %.2f ms", millis.get(1)),
                1.05);
        table.atMost(
                "The same, with `greenlock.tls.engine=boringssl`",
                Figure.of("%.2f ms", millis.get(3)),
                Figure.of("Caddy: %.2f ms", millis.get(2)),
                1);
        table.atMost(
                "The same, on Netty",
                Figure.of("%.2f ms", millis.get(4)),
                Figure.of("Caddy: %.2f ms", millis.get(2)),
                1);
    }

    /** Over connections that are kept alive, for each server. */
    static List<Double> requestsPerSecond(Lab lab, Server... servers) throws Exception {
        int each = lab.sizes.requests() / CONNECTIONS;
        List<Samples.Round> sides = new ArrayList<>();
        for (Server server : servers) {
            List<String> names = Collections.nCopies(CONNECTIONS, lab.knownName(server));
            lab.client.visit(server, names, CONNECTIONS, WARM_ROUNDS * each);
            sides.add(() -> {
                long start = System.nanoTime();
                lab.client.visit(server, names, CONNECTIONS, each);
                return CONNECTIONS * each / Samples.secondsSince(start);
            });
        }
        return Samples.medians(lab.sizes.rounds(), sides);
    }

    static void keepAlive(Lab lab, Table table) throws Exception {
        List<Double> rates = requestsPerSecond(lab, lab.greenlock(), lab.stock(), lab.caddy());
        Figure ours = Figure.of("%,.0f", rates.get(0));
        table.atLeast("Keep-alive requests a second", ours, Figure.of("stock Boot: %,.0f", rates.get(1)), 0.98);
        table.atLeast("The same", ours, Figure.of("Caddy in front of stock Boot: %,.0f", rates.get(2)), 1);
    }
}
