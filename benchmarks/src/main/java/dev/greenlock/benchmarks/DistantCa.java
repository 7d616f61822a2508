package dev.greenlock.benchmarks;

import dev.greenlock.benchmarks.Table.Figure;
import dev.greenlock.benchmarks.app.GreenlockApp;
import dev.greenlock.testing.FaultProxy;
import dev.greenlock.testing.ProxiedRequest;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The rows about first visits while the CA is far away. */
final class DistantCa {

    private static final Duration ROUND_TRIP = Duration.ofMillis(100);

    /**
     * Order, authorization, challenge, its outcome, finalize, its outcome, download: each needs the answer to the one
     * before. More names add none, since their requests can go side by side.
     */
    private static final int NEEDED = 7;

    private static final int SITE = GreenlockApp.SITE_NAMES;

    /** One server's first visits, and the requests that the proxy saw during each. */
    private record Side(Lab lab, Server server, Samples millis, Samples requests) {

        Side(Lab lab, Server server) {
            this(lab, server, new Samples(), new Samples());
        }

        double visit(List<String> names) throws Exception {
            FaultProxy proxy = lab.pebble.proxy().roundTrip(ROUND_TRIP);
            proxy.forgetRequests();
            Instant start = Instant.now();
            double slowest;
            try {
                slowest =
                        lab.patientClient.visit(server, names, names.size(), 1).percentile(100);
            } finally {
                proxy.reset();
            }
            List<ProxiedRequest> seen = proxy.requests();
            millis.add(slowest);
            requests.add(seen.size());
            List<String> record = new ArrayList<>(List.of(start + " a visit of " + slowest + " ms"));
            seen.forEach(request -> record.add(request.toString()));
            Files.write(
                    server.folder().resolve("requests"), record, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
            return slowest;
        }

        Figure figure(String prefix) {
            return Figure.of(prefix + "%,.0f ms, " + Math.round(requests.median()) + " requests", millis.median());
        }
    }

    private DistantCa() {}

    static void measure(Lab lab, Table table) throws Exception {
        warmUp(lab);
        oneName(lab, table, lab.sizes.firstVisits(), "");
        site(lab, table, lab.sizes.rounds(), "");
    }

    /** The visit for one name leaves what it found, one connection and one nonce, so one wait serves both. */
    static void afterIdling(Lab lab, Table table) throws Exception {
        warmUp(lab);
        // A public CA closes idle connections, and the proxy never would.
        lab.pebble.proxy().startAfresh();
        Thread.sleep(lab.sizes.idle().toMillis());
        String when = ", after " + lab.sizes.idle().toSeconds() + " idle seconds";
        oneName(lab, table, 1, when);
        site(lab, table, 1, when);
    }

    private static void warmUp(Lab lab) throws Exception {
        Issuance.warmUp(lab);
        if (lab.once("site")) {
            lab.patientClient.visit(lab.greenlock(), List.of(lab.newSite(lab.greenlock())), 1, 1);
        }
    }

    private static void oneName(Lab lab, Table table, int rounds, String when) throws Exception {
        Side ours = new Side(lab, lab.greenlock());
        Side caddy = new Side(lab, lab.caddy());
        Samples.interleave(
                rounds,
                List.of(
                        () -> ours.visit(lab.newNames(ours.server(), 1)),
                        () -> caddy.visit(lab.newNames(caddy.server(), 1))));
        report(table, "1 name" + when, ours, caddy, "Caddy: ");
    }

    /** Caddy puts one name in a certificate, so it gets as many visits at once. */
    private static void site(Lab lab, Table table, int rounds, String when) throws Exception {
        Side ours = new Side(lab, lab.greenlock());
        Side caddy = new Side(lab, lab.caddy());
        Samples.interleave(
                rounds,
                List.of(
                        () -> ours.visit(List.of(lab.newSite(ours.server()))),
                        () -> caddy.visit(lab.newNames(caddy.server(), SITE))));
        report(table, "a site of " + SITE + " names" + when, ours, caddy, "Caddy, " + SITE + " certificates: ");
    }

    private static void report(Table table, String what, Side ours, Side caddy, String caddysLabel) {
        String measure =
                String.format(Locale.ROOT, "First visit with the CA %d ms away, %s", ROUND_TRIP.toMillis(), what);
        Figure needed = Figure.of(NEEDED + " round trips: %.0f ms", (double) NEEDED * ROUND_TRIP.toMillis());
        table.atMost(measure, ours.figure(""), needed, 1.1);
        table.atMost("The same", ours.figure(""), caddy.figure(caddysLabel), 0.6);
    }
}
