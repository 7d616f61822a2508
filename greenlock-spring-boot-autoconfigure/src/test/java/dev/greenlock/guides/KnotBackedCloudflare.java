package dev.greenlock.guides;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.greenlock.testing.Knot;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import org.jose4j.json.JsonUtil;
import org.jose4j.lang.JoseException;

/** Just enough of Cloudflare's API on loopback to add records to example.com in a real name server. */
final class KnotBackedCloudflare implements AutoCloseable {

    /** Any other token sees no zone. */
    static final String TOKEN = "token-for-example-com";

    private final Knot knot;
    private final HttpServer server;

    KnotBackedCloudflare(Knot knot) throws IOException {
        this.knot = knot;
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/zones", this::answer);
        server.start();
    }

    String endpoint() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    private void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            boolean allowed =
                    exchange.getRequestHeaders().getFirst("Authorization").equals("Bearer " + TOKEN);
            if (allowed && exchange.getRequestMethod().equals("POST")) {
                Map<String, Object> record = JsonUtil.parseJson(
                        new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8));
                knot.add("example.com", record.get("name") + ".", "TXT", (String) record.get("content"));
            }
            boolean zones = allowed && exchange.getRequestURI().getPath().equals("/zones");
            byte[] body = """
                    {"success": true, "result": [%s], "result_info": {"page": 1, "total_pages": 1}}
                    """.formatted(zones ? "{\"id\": \"1\", \"status\": \"active\"}" : "")
                    .getBytes(StandardCharsets.UTF_8);
            exchange.sendResponseHeaders(200, body.length);
            exchange.getResponseBody().write(body);
        } catch (JoseException e) {
            throw new IOException(e);
        }
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
