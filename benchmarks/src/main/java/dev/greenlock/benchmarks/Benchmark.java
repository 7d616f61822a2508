package dev.greenlock.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Runs the chosen rows and prints their table. Progress goes to the error stream. */
public final class Benchmark {

    private interface Row {
        void measure(Lab lab, Table table) throws Exception;
    }

    private static final Duration LIMIT = Duration.ofMinutes(90);

    /** These take long, so they run only when named. */
    private static final String IDLE = "idle";

    private static final String ANNOUNCED = "announced";
    private static final String SITES_FILE = "sites-file";
    private static final String MILLION = "million";

    private static final String DATABASES = "--databases=";

    private final Sizes sizes;
    private final boolean keep;
    private final Table table = new Table();
    private @Nullable Lab lab;

    private Benchmark(Sizes sizes, boolean keep) {
        this.sizes = sizes;
        this.keep = keep;
    }

    /** In the order in which they run: the later ones stop the servers of the earlier ones. */
    private static Map<String, Row> rows(@Nullable Path databases) {
        Map<String, Row> rows = new LinkedHashMap<>();
        rows.put("first-visit", Issuance::firstVisit);
        rows.put("distant-ca", DistantCa::measure);
        rows.put(IDLE, DistantCa::afterIdling);
        rows.put("burst", Issuance::burst);
        rows.put("handshake", Traffic::handshake);
        rows.put("resumed", Traffic::resumed);
        rows.put("keep-alive", Traffic::keepAlive);
        rows.put("jetty", OtherServers::jetty);
        rows.put("netty", OtherServers::netty);
        rows.put("gateway", OtherServers::gateway);
        rows.put("parked", Parked::measure);
        rows.put("restart", StartUp::measure);
        rows.put("start-up", Scale::startUp);
        rows.put("scale", Scale::serve);
        rows.put(SITES_FILE, ManySites::measure);
        rows.put(ANNOUNCED, Announced::measure);
        rows.put(MILLION, (lab, table) -> Million.measure(lab, table, databases));
        return rows;
    }

    public static void main(String[] arguments) throws Exception {
        List<String> chosen = new ArrayList<>(List.of(arguments));
        boolean quick = chosen.remove("--quick");
        boolean keep = chosen.remove("--keep");
        Path databases = chosen.stream()
                .filter(argument -> argument.startsWith(DATABASES))
                .map(argument -> Path.of(argument.substring(DATABASES.length())))
                .findFirst()
                .orElse(null);
        chosen.removeIf(argument -> argument.startsWith(DATABASES));
        Map<String, Row> rows = rows(databases);
        if (!rows.keySet().containsAll(chosen)) {
            System.err.println("Usage: scripts/benchmark [--quick] [--keep] [--databases=FOLDER] ["
                    + String.join(" ", rows.keySet()) + "]");
            System.exit(2);
        }
        Benchmark benchmark = new Benchmark(quick ? Sizes.QUICK : Sizes.FULL, keep);
        CompletableFuture.delayedExecutor(LIMIT.toSeconds(), TimeUnit.SECONDS).execute(() -> {
            System.err.println("Stopped after " + LIMIT.toMinutes() + " minutes. Choose fewer rows, or --quick.");
            System.exit(1);
        });

        String machine = Machine.describe();
        long start = System.nanoTime();
        boolean failed = false;
        for (Map.Entry<String, Row> row : rows.entrySet()) {
            if (chosen.isEmpty()
                    ? !List.of(IDLE, ANNOUNCED, SITES_FILE, MILLION).contains(row.getKey())
                    : chosen.contains(row.getKey())) {
                System.err.printf("%3.0f s  %s%n", Samples.secondsSince(start), row.getKey());
                failed |= !benchmark.run(row.getKey(), row.getValue());
            }
        }
        System.out.printf(
                "%n%s%n%s The run took %.0f s.%s%n",
                benchmark.table,
                machine,
                Samples.secondsSince(start),
                quick ? " It was a quick one: too small and too cold to judge by." : "");
        System.exit(failed ? 1 : 0);
    }

    /** A row that fails gets one more try with fresh servers, and the table says so. */
    private boolean run(String name, Row row) throws IOException, InterruptedException {
        for (int tries = 1; tries <= 2; tries++) {
            Lab current = lab != null ? lab : new Lab(sizes, keep);
            lab = current;
            try {
                Table part = new Table();
                row.measure(current, part);
                table.addAll(part);
                return true;
            } catch (Exception e) {
                System.err.println(name + " failed: " + e + "\nRun it with --keep to read the logs.");
                table.note("Try " + tries + " of `" + name + "` failed, and its servers were replaced.");
                current.close();
                lab = null;
            }
        }
        table.failure(name);
        return false;
    }
}
