package dev.greenlock.benchmarks;

import dev.greenlock.testing.FaultProxy;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jose4j.json.JsonUtil;

/** The CA that every side uses, really validating, and the only resolver that it and Greenlock ask. */
final class BenchmarkCa {

    private static final int PORT = 14000;
    private static final int PROXY_PORT = 14001;
    private static final int DNS_PORT = 8053;
    private static final int DNS_MANAGEMENT_PORT = 8055;

    private final Server ca;
    private final FaultProxy proxy;
    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    BenchmarkCa(Processes processes, String address) throws IOException, InterruptedException {
        Path dnsFolder = processes.folder("dns-" + address);
        String dns = "pebble-challtestsrv -defaultIPv4= -defaultIPv6= -http01= -https01= -tlsalpn01= -dns01=" + address
                + ":" + DNS_PORT + " -management=" + address + ":" + DNS_MANAGEMENT_PORT;
        new Server(processes.start(Processes.in(dnsFolder, List.of(dns.split(" ")))), address, dnsFolder)
                .awaitPort(DNS_MANAGEMENT_PORT);

        Path folder = processes.folder("pebble-" + address);
        processes.run(
                folder,
                "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=pebble"
                        + " -keyout key.pem -out cert.pem -addext subjectAltName=IP:" + address);
        Map<String, Object> config = Map.of(
                "listenAddress",
                address + ":" + PORT,
                "certificate",
                "cert.pem",
                "privateKey",
                "key.pem",
                "httpPort",
                80,
                "tlsPort",
                443);
        Files.writeString(folder.resolve("config.json"), JsonUtil.toJson(Map.of("pebble", config)));
        String command = "pebble -config config.json -dnsserver " + address + ":" + DNS_PORT;
        ProcessBuilder pebble = Processes.in(folder, List.of(command.split(" ")));
        // Its random sleeps and refused nonces would drown what is measured.
        pebble.environment()
                .putAll(Map.of("PEBBLE_VA_NOSLEEP", "1", "PEBBLE_WFE_NONCEREJECT", "0", "PEBBLE_AUTHZREUSE", "0"));
        ca = new Server(processes.start(pebble), address, folder).awaitPort(PORT);
        proxy = new FaultProxy(
                new InetSocketAddress(address, PROXY_PORT),
                new InetSocketAddress(address, PORT),
                trustFile(),
                folder.resolve("key.pem"));
    }

    URI directory() {
        return directoryAt(ca.address());
    }

    static URI directoryAt(String address) {
        return URI.create("https://" + address + ":" + PROXY_PORT + "/dir");
    }

    /** What Greenlock needs to order here. */
    List<String> settings() {
        return List.of(
                "greenlock.agree-to-terms=true",
                "greenlock.acme.server=" + directory(),
                "greenlock.acme.trust-certificate=" + trustFile(),
                "greenlock.dns.resolvers=" + resolver());
    }

    Path trustFile() {
        return ca.folder().resolve("cert.pem");
    }

    String resolver() {
        return ca.address() + ":" + DNS_PORT;
    }

    double cpuMillis() {
        return ca.cpuMillis();
    }

    /** Gives the names an A record, and returns them. */
    List<String> point(List<String> names, Server server) throws IOException, InterruptedException {
        URI url = URI.create("http://" + ca.address() + ":" + DNS_MANAGEMENT_PORT + "/add-a");
        for (String name : names) {
            String body = JsonUtil.toJson(Map.of("host", name, "addresses", List.of(server.address())));
            HttpRequest request = HttpRequest.newBuilder(url)
                    .POST(HttpRequest.BodyPublishers.ofString(body))
                    .build();
            if (http.send(request, HttpResponse.BodyHandlers.discarding()).statusCode() != 200) {
                throw new IOException("pebble-challtestsrv refused an address for " + name);
            }
        }
        return names;
    }

    /** Every ACME request of every side goes through it. */
    FaultProxy proxy() {
        return proxy;
    }
}
