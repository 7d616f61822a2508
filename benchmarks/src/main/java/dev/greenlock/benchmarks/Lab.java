package dev.greenlock.benchmarks;

import dev.greenlock.CertifiedKey;
import dev.greenlock.benchmarks.app.ApproverApp;
import dev.greenlock.benchmarks.app.BackEndApp;
import dev.greenlock.benchmarks.app.GreenlockApp;
import dev.greenlock.benchmarks.app.StockApp;
import java.io.IOException;
import java.io.OutputStream;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.core.io.ClassPathResource;

/** Starts the servers when a row first needs them, and keeps them warm for the next. */
final class Lab implements AutoCloseable {

    /** Caddy places at most 10 orders in 10 s for each account. With this many, that throttle never binds. */
    static final int CADDY_ACCOUNTS = 60;

    static final String HEAP = "-Xmx512m";

    private static final String CLASS_PATH = asUsersGetIt(System.getProperty("java.class.path"));

    /** The modules' folders, and the jars that only they bring. */
    private static final Pattern STARTER = Pattern.compile(
            ".*/(greenlock-(core|spring-boot)[^/]*/target/[^/]+|(bc[a-z]+-jdk18on|acme4j|jose4j|micrometer-core|HdrHistogram)-[^/]+)");

    private interface Starter {
        Server start() throws Exception;
    }

    final Sizes sizes;
    final Processes processes;
    final BenchmarkCa pebble;
    final Client client;

    /** For new names: Caddy refuses some of the first handshakes that arrive together. */
    final Client patientClient;

    private final String network = "127." + ThreadLocalRandom.current().nextInt(1, 255) + "."
            + ThreadLocalRandom.current().nextInt(256) + ".";
    private final Map<String, Server> shared = new HashMap<>();
    private final Map<String, String> knownNames = new HashMap<>();
    private final Set<String> done = new HashSet<>();
    private int addresses;
    private int names;
    private int sites;

    Lab(Sizes sizes, boolean keep) throws IOException, InterruptedException {
        try (ServerSocket trial = new ServerSocket()) {
            trial.bind(new InetSocketAddress(nextAddress(), 80));
        } catch (BindException e) {
            throw new IOException(
                    "Port 80 of a loopback address cannot be bound. Stop what listens on every address, and run as"
                            + " root or after: sysctl net.ipv4.ip_unprivileged_port_start=80",
                    e);
        }
        this.sizes = sizes;
        this.processes = new Processes(keep);
        this.pebble = new BenchmarkCa(processes, nextAddress());
        this.client = new Client(processes, 1);
        this.patientClient = new Client(processes, 50);
    }

    private String nextAddress() {
        return network + ++addresses;
    }

    /** True the first time that it is asked about a step. */
    boolean once(String step) {
        return done.add(step);
    }

    /** Names that no one has seen, pointing at the server, spread evenly over Caddy's accounts. */
    List<String> newNames(Server server, int count) throws IOException, InterruptedException {
        List<String> fresh = new ArrayList<>();
        for (int i = 0; i < count; i++, names++) {
            fresh.add("n" + names + ".a" + names % CADDY_ACCOUNTS + ".bench.test");
        }
        return pebble.point(fresh, server);
    }

    /** The first name of a site that no one has seen, all of whose names point at the server. */
    String newSite(Server server) throws IOException, InterruptedException {
        return pebble.point(GreenlockApp.siteOf("www.s" + sites++ + GreenlockApp.SITES), server)
                .get(0);
    }

    /** A name whose certificate the server has in memory. */
    String knownName(Server server) throws IOException, InterruptedException {
        String name = knownNames.get(server.address());
        if (name == null) {
            name = newNames(server, 1).get(0);
            patientClient.visit(server, List.of(name), 1, 1);
            knownNames.put(server.address(), name);
        }
        return name;
    }

    Server greenlock() throws Exception {
        return shared("greenlock", () -> startGreenlock("greenlock"));
    }

    Server greenlockOnBoringSsl() throws Exception {
        return shared("boringssl", () -> startGreenlock("boringssl", "greenlock.tls.engine=boringssl"));
    }

    /** Netty's own class path lacks the library, since stock Netty would take it unasked. */
    Server nettyOnBoringSsl() throws Exception {
        String classPath = Stream.of(CLASS_PATH.split(":"))
                .filter(entry -> entry.contains("netty-tcnative"))
                .collect(Collectors.joining(":", System.getProperty("classpath.netty") + ":", ""));
        return shared(
                "netty-boringssl",
                () -> startGreenlock(
                        "netty-boringssl", program(classPath, ApproverApp.class), "greenlock.tls.engine=boringssl"));
    }

    /** With its store in the folder of that name. */
    Server startGreenlock(String name, String... properties) throws IOException, InterruptedException {
        return startGreenlock(name, program(CLASS_PATH, GreenlockApp.class), properties);
    }

    Server startGreenlock(String name, List<String> program, String... properties)
            throws IOException, InterruptedException {
        return launchGreenlock(name, program, HEAP, properties).awaitPort(443).awaitPort(80);
    }

    /** The arguments of {@code java} that say what to run. */
    static List<String> program(String classPath, Class<?> main) {
        return List.of("-cp", classPath, main.getName());
    }

    /** Does not wait for it. */
    Server launchGreenlock(String name, Class<?> main, String heap, String... properties) throws IOException {
        return launchGreenlock(name, program(CLASS_PATH, main), heap, properties);
    }

    private Server launchGreenlock(String name, List<String> program, String heap, String... properties)
            throws IOException {
        List<String> all = new ArrayList<>(pebble.settings());
        all.add("greenlock.store.directory=" + storeFolder(name));
        all.addAll(List.of(properties));
        return startBoot(name, program, heap, all);
    }

    Path storeFolder(String name) throws IOException {
        return processes.folder(name).resolve("store");
    }

    Server stock() throws Exception {
        return shared("stock", () -> startStock("stock", program(CLASS_PATH, StockApp.class), greenlock()));
    }

    /** Serves the very key and chain that Greenlock got from Pebble. */
    Server startStock(String name, List<String> program, Server ours) throws Exception {
        String site = knownName(ours);
        CertifiedKey pair =
                new SeededStore(storeFolder(ours.folder().getFileName().toString()), pebble.directory()).pair(site);
        char[] password = "benchmark".toCharArray();
        KeyStore keys = KeyStore.getInstance("PKCS12");
        keys.load(null, null);
        keys.setKeyEntry("site", pair.privateKey(), password, pair.chain().toArray(X509Certificate[]::new));
        Path file = processes.folder(name).resolve("keys.p12");
        try (OutputStream out = Files.newOutputStream(file)) {
            keys.store(out, password);
        }
        List<String> properties = List.of(
                "greenlock.enabled=false",
                "server.port=443",
                "server.ssl.key-store=" + file,
                "server.ssl.key-store-password=benchmark");
        Server stock = startBoot(name, program, HEAP, properties).awaitPort(443);
        knownNames.put(stock.address(), site);
        return stock;
    }

    /** Does not wait for it. */
    Server launchWithoutStarter(String name, String... properties) throws IOException {
        return startBoot(name, program(without(CLASS_PATH, STARTER), StockApp.class), HEAP, List.of(properties));
    }

    /** Inside the build Maven still lists the shaded libraries, which no user's application gets. */
    static String asUsersGetIt(String classPath) {
        return without(classPath, Pattern.compile(".*/(caffeine|dnsjava|icu4j)-[^/]+"));
    }

    private static String without(String classPath, Pattern entries) {
        return Stream.of(classPath.split(":"))
                .filter(entries.asMatchPredicate().negate())
                .collect(Collectors.joining(":"));
    }

    Server startBoot(String name, List<String> program, String heap, List<String> properties) throws IOException {
        Path folder = processes.folder(name);
        String address = nextAddress();
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                heap,
                "-XX:+ExitOnOutOfMemoryError",
                "-Djava.io.tmpdir=" + folder));
        command.addAll(program);
        command.add("--server.address=" + address);
        // Tomcat closes a connection after 100 requests, and Caddy never does.
        command.add("--server.tomcat.max-keep-alive-requests=-1");
        properties.forEach(property -> command.add("--" + property));
        return new Server(processes.start(Processes.in(folder, command)), address, folder);
    }

    /** Stock Boot on Tomcat, without TLS. */
    Server backend() throws Exception {
        List<String> plain = List.of("greenlock.enabled=false", "server.port=80");
        return shared(
                "backend",
                () -> startBoot("backend", program(CLASS_PATH, BackEndApp.class), HEAP, plain)
                        .awaitPort(80));
    }

    Server caddy() throws Exception {
        return shared("caddy", () -> startCaddy("caddy", CADDY_ACCOUNTS));
    }

    /** @param accounts how many besides the one of the catch-all policy, which keeps every name from a public CA */
    Server startCaddy(String name, int accounts) throws Exception {
        Server backend = backend();
        Path folder = processes.folder(name);
        String address = nextAddress();
        List<String> policies = new ArrayList<>();
        for (int i = 0; i <= accounts; i++) {
            policies.add(resource("caddy-policy.json")
                    .replace("@SUBJECTS@", i == accounts ? "" : "\"*.a" + i + ".bench.test\"")
                    .replace("@EMAIL@", "a" + i + "@bench.test"));
        }
        Files.writeString(
                folder.resolve("caddy.json"),
                resource("caddy.json")
                        .replace("@POLICIES@", String.join(",", policies))
                        .replace("@CA@", pebble.directory().toString())
                        .replace("@TRUST@", pebble.trustFile().toString())
                        .replace("@FOLDER@", folder.toString())
                        .replace("@BACKEND@", backend.address())
                        .replace("@ADDRESS@", address));
        Process process = processes.start(Processes.in(folder, List.of("caddy", "run", "--config", "caddy.json")));
        return new Server(process, address, folder).awaitPort(443).awaitPort(80);
    }

    private static String resource(String name) throws IOException {
        return new ClassPathResource(name).getContentAsString(StandardCharsets.UTF_8);
    }

    private Server shared(String name, Starter starter) throws Exception {
        Server server = shared.get(name);
        if (server == null) {
            server = starter.start();
            shared.put(name, server);
        }
        return server;
    }

    void stopShared() {
        shared.values().forEach(Server::close);
        shared.clear();
    }

    @Override
    public void close() {
        processes.close();
    }
}
