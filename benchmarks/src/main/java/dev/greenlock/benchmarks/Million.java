package dev.greenlock.benchmarks;

import dev.greenlock.benchmarks.Table.Figure;
import dev.greenlock.benchmarks.app.DatabaseApp;
import dev.greenlock.benchmarks.app.GreenlockApp;
import dev.greenlock.internal.store.record.StoreKeys;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ProcessBuilder.Redirect;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PrimitiveIterator;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/** Two instances on a PostgreSQL database of a million names, beside two on one of a tenth as many. */
final class Million {

    /** Records are filed under the CA's URL, so a database that is kept needs the same one in every run. */
    static final String CA_ADDRESS = "127.0.17.1";

    static final String SEEDING_ADDRESS = "127.0.17.2";

    /** A file with the time until which nothing in a database falls due. It is written last. */
    static final String QUIET_UNTIL = "quiet-until";

    private static final int MANAGEMENT_PORT = 8098;
    private static final int PAGE = 100;

    private interface Measure {
        double of(Cluster cluster, Server instance) throws Exception;
    }

    private final Lab lab;
    private final BenchmarkCa ca;
    private final String classPath;

    private Million(Lab lab, BenchmarkCa ca, String classPath) {
        this.lab = lab;
        this.ca = ca;
        this.classPath = classPath;
    }

    /** @param kept where the databases are kept between runs */
    static void measure(Lab lab, Table table, @Nullable Path kept) throws Exception {
        lab.stopShared();
        String classPath = Lab.asUsersGetIt(System.getProperty("classpath.database"));
        // PostgreSQL's own user must be able to pass through.
        Path root = kept != null
                ? kept.toAbsolutePath()
                : Files.setPosixFilePermissions(lab.processes.folder(""), PosixFilePermissions.fromString("rwx--x--x"));
        BenchmarkCa ca = new BenchmarkCa(lab.processes, CA_ADDRESS);
        Million million = new Million(lab, ca, classPath);
        try (Cluster large = million.new Cluster(root, 10 * lab.sizes.more(), "127.0.17.3");
                Cluster small = million.new Cluster(root, lab.sizes.more(), "127.0.17.4")) {
            million.compare(table, large, small);
        } finally {
            ca.proxy().close();
        }
    }

    private void compare(Table table, Cluster large, Cluster small) throws Exception {
        List<Cluster> both = List.of(large, small);
        double bytes = (double) large.postgres.readAll();
        small.postgres.readAll();
        int rounds = lab.sizes.rounds();
        Comparison rows = new Comparison(table, large, small);

        for (Cluster cluster : both) {
            cluster.join();
        }
        rows.add(
                "Start-up to the first 200",
                "%.2f s",
                Samples.medians(Math.min(3, rounds), List.of(large::startUp, small::startUp)));
        for (Cluster cluster : both) {
            cluster.join();
            for (Server instance : cluster.instances) {
                lab.client.visit(instance, cluster.unvisited(lab.sizes.handshakes() / 5), 4, 1);
            }
        }
        rows.add("A visit to a name that is not in memory", "%.2f ms", medians(both, 1, 2 * rounds, this::visit));
        rows.add(
                "An idle renewal tick",
                "%.2f ms",
                medians(both, rounds, 2 * rounds, (cluster, instance) -> instance.gauge("tick") / 1e6));
        rows.add(
                "The Actuator endpoint's first page",
                "%.0f ms",
                medians(both, rounds, 2 * rounds, (cluster, instance) -> firstPage(instance)));
        rows.add("One due renewal", "%.0f ms", medians(both, rounds, 2 * rounds, this::renewal));
        table.note(Figure.of("With " + Table.count(large.names) + " names, the database has %.1f GB", bytes / 1e9)
                        .text()
                + Figure.of(
                                ", and an instance has %.0f MB of heap in use; ",
                                large.instances.get(0).gauge("heap") / 1e6)
                        .text()
                + Figure.of(
                                "with " + Table.count(small.names) + ", %.0f MB.",
                                small.instances.get(0).gauge("heap") / 1e6)
                        .text());
    }

    private record Comparison(Table table, Cluster large, Cluster small) {

        void add(String measure, String format, List<Double> values) {
            table.atMost(
                    measure + ", with " + Table.count(large.names) + " names on PostgreSQL",
                    Figure.of(format, values.get(0)),
                    Figure.of("with " + Table.count(small.names) + ": " + format, values.get(1)),
                    Scale.FLAT);
        }
    }

    /** A round is the mean of a cluster's instances. */
    private static List<Double> medians(List<Cluster> clusters, int warmUp, int rounds, Measure measure)
            throws Exception {
        List<Samples.Round> sides = clusters.stream()
                .<Samples.Round>map(cluster -> () -> {
                    double sum = 0;
                    for (Server instance : cluster.instances) {
                        sum += measure.of(cluster, instance);
                    }
                    return sum / cluster.instances.size();
                })
                .toList();
        Samples.interleave(warmUp, sides);
        return Samples.medians(rounds, sides);
    }

    private double visit(Cluster cluster, Server instance) throws Exception {
        return lab.client
                .visit(instance, cluster.unvisited(lab.sizes.handshakes() / 50), 1, 1)
                .median();
    }

    private static double firstPage(Server instance) throws IOException {
        URI url = URI.create("http://" + instance.address() + ":" + MANAGEMENT_PORT + "/actuator/greenlock");
        long start = System.nanoTime();
        try (InputStream answer = url.toURL().openConnection(Proxy.NO_PROXY).getInputStream()) {
            String page = new String(answer.readAllBytes(), StandardCharsets.UTF_8);
            double millis = 1000 * Samples.secondsSince(start);
            if (StringUtils.countOccurrencesOf(page, "\"renewAt\"") != PAGE) {
                throw new IOException("the first page does not have " + PAGE + " certificates: " + page);
            }
            return millis;
        }
    }

    private double renewal(Cluster cluster, Server instance) throws Exception {
        int number = cluster.renewals.merge(instance.address(), 1, Integer::sum);
        // The first instance answers the other's challenges too.
        ca.point(List.of(DatabaseApp.dueName(instance.address(), number)), cluster.instances.get(0));
        return instance.gauge("renewal") / 1e6;
    }

    /** One database and its instances. */
    private final class Cluster implements AutoCloseable {

        final int names;
        final Postgres postgres;
        final List<Server> instances = new ArrayList<>();
        final Map<String, Integer> renewals = new HashMap<>();
        private final PrimitiveIterator.OfInt unvisited;

        Cluster(Path root, int names, String address) throws IOException, InterruptedException {
            this.names = names;
            this.unvisited =
                    ThreadLocalRandom.current().ints(0, names).distinct().iterator();
            Path folder = root.resolve("greenlock-" + names);
            seedUnlessFresh(folder);
            postgres = new Postgres(lab.processes, folder, address);
            // Pebble forgets the accounts of an earlier run, and one that was killed can leave a renewal due.
            postgres.execute("DELETE FROM greenlock_record WHERE record_key LIKE '" + StoreKeys.folder(ca.directory())
                    + "/accounts/%' OR record_key LIKE '%" + DatabaseApp.DUE + "%'");
        }

        private void seedUnlessFresh(Path folder) throws IOException, InterruptedException {
            Path marker = folder.resolve(QUIET_UNTIL);
            if (Files.exists(marker)
                    && Instant.parse(Files.readString(marker))
                            .isAfter(Instant.now().plusSeconds(3600))) {
                return;
            }
            List<String> command = List.of(
                    Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                    "-XX:+UseSerialGC",
                    "-cp",
                    classPath,
                    DatabaseSeeder.class.getName(),
                    folder.toString(),
                    String.valueOf(names));
            if (lab.processes
                            .start(new ProcessBuilder(command).redirectError(Redirect.INHERIT))
                            .waitFor()
                    != 0) {
                throw new IOException(folder + " could not be filled");
            }
        }

        /** No name comes twice, so none is in an instance's memory. */
        List<String> unvisited(int count) {
            return IntStream.range(0, count)
                    .mapToObj(i -> Scale.name(unvisited.nextInt()))
                    .toList();
        }

        void join() throws IOException, InterruptedException {
            Server instance = start();
            instances.add(instance);
            instance.awaitPort(GreenlockApp.GAUGE_PORT);
        }

        double startUp() throws IOException, InterruptedException {
            long start = System.nanoTime();
            try (Server second = start()) {
                lab.client.visit(second, unvisited(1), 1, 1);
                return Samples.secondsSince(start);
            }
        }

        private Server start() throws IOException, InterruptedException {
            List<String> properties = Stream.concat(
                            ca.settings().stream(),
                            Stream.of(
                                    "greenlock.store.type=jdbc",
                                    "spring.datasource.url=" + postgres.url(),
                                    "management.server.address=${server.address}",
                                    "management.server.port=" + MANAGEMENT_PORT,
                                    "management.endpoints.web.exposure.include=greenlock"))
                    .toList();
            return lab.startBoot(
                            "database-" + names + "-" + instances.size(),
                            Lab.program(classPath, DatabaseApp.class),
                            Lab.HEAP,
                            properties)
                    .awaitPort(443)
                    .awaitPort(80);
        }

        @Override
        public void close() throws IOException, InterruptedException {
            instances.forEach(Server::close);
            postgres.close();
        }
    }
}
