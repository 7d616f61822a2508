package dev.greenlock.internal.files;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.greenlock.testing.Knot;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jose4j.json.JsonUtil;
import org.jose4j.lang.JoseException;

/** Just enough of DigitalOcean's API on loopback to put a module's records into a real name server. */
final class KnotBackedDigitalOcean implements AutoCloseable {

    static final String ZONE = "example.test";

    private final Knot knot = Knot.start(Map.of(ZONE, ""));
    private final HttpServer server;
    private final List<String> tokens = new CopyOnWriteArrayList<>();

    KnotBackedDigitalOcean() throws IOException {
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/v2/domains/" + ZONE + "/records", this::answer);
        server.start();
    }

    InetSocketAddress nameServer() {
        return new InetSocketAddress(InetAddress.getLoopbackAddress(), knot.port());
    }

    String resolverProperty() {
        return "greenlock.dns.resolvers=" + knot.address();
    }

    String endpoint() {
        return "http://127.0.0.1:" + server.getAddress().getPort() + "/v2";
    }

    /** The challenges of a Greenlock site that uses this API. */
    Map<String, ?> challenges(String token) {
        return Map.of(
                "dns-01",
                Map.of("module", "acme-dns-01-digitalocean", "token", token, "baseUrl", endpoint() + "/domains"));
    }

    /** The token with which each record was added. */
    List<String> tokens() {
        return tokens;
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            if (exchange.getRequestMethod().equals("POST")) {
                Map<String, Object> record = JsonUtil.parseJson(
                        new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8));
                tokens.add(
                        exchange.getRequestHeaders().getFirst("Authorization").replace("Bearer ", ""));
                knot.add(ZONE, (String) record.get("name"), "TXT", (String) record.get("data"));
            }
            byte[] body = "{\"domain_records\": [], \"domain_record\": {\"id\": 1}}".getBytes(StandardCharsets.UTF_8);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        } catch (JoseException e) {
            throw new IOException(e);
        }
    }

    @Override
    public void close() {
        server.stop(0);
        knot.close();
    }
}
