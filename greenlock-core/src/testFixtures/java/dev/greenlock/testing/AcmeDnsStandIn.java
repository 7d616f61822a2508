package dev.greenlock.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.greenlock.spi.DnsProvider;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jose4j.json.JsonUtil;
import org.jose4j.lang.JoseException;

/** The update API of acme-dns on loopback, with its rules: one subdomain and two values for each account. */
public final class AcmeDnsStandIn implements AutoCloseable {

    private final String zone;
    private final DnsProvider nameServer;
    private final HttpServer server;
    private final Map<String, Map<String, String>> accounts = new HashMap<>();
    private final Map<String, Deque<String>> values = new HashMap<>();

    /** @param nameServer writes to the server that answers for the zone */
    public AcmeDnsStandIn(String zone, DnsProvider nameServer) {
        this.zone = zone;
        this.nameServer = nameServer;
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/update", this::answer);
        server.start();
    }

    public String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    /** What {@code POST /register} answers. */
    public synchronized Map<String, String> register() {
        String subdomain = UUID.randomUUID().toString();
        Map<String, String> account = Map.of(
                "username",
                UUID.randomUUID().toString(),
                "password",
                "pass" + UUID.randomUUID(),
                "subdomain",
                subdomain,
                "fulldomain",
                subdomain + "." + zone);
        accounts.put(account.get("username"), account);
        values.put(account.get("fulldomain"), new ArrayDeque<>());
        return account;
    }

    public synchronized List<String> txt(String name) {
        return List.copyOf(values.getOrDefault(name, new ArrayDeque<>()));
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private synchronized void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            Map<String, Object> body =
                    JsonUtil.parseJson(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
            Map<String, String> account =
                    accounts.get(exchange.getRequestHeaders().getFirst("X-Api-User"));
            if (!exchange.getRequestMethod().equals("POST")
                    || !exchange.getRequestURI().getPath().equals("/update")) {
                exchange.sendResponseHeaders(404, -1);
            } else if (account == null
                    || !account.get("password")
                            .equals(exchange.getRequestHeaders().getFirst("X-Api-Key"))
                    || !account.get("subdomain").equals(body.get("subdomain"))) {
                send(exchange, 401, Map.of("error", "forbidden"));
            } else if (body.get("txt") instanceof String value && value.matches("[\\w-]{43}")) {
                update(account.get("fulldomain"), value);
                send(exchange, 200, Map.of("txt", value));
            } else {
                send(exchange, 400, Map.of("error", "bad_txt"));
            }
        } catch (JoseException e) {
            throw new IOException(e);
        }
    }

    private void update(String name, String value) {
        Deque<String> kept = values.get(name);
        if (kept.size() == 2) {
            nameServer.remove(zone, name, kept.remove());
        }
        kept.add(value);
        nameServer.add(zone, name, value);
    }

    private static void send(HttpExchange exchange, int status, Map<String, String> body) throws IOException {
        byte[] bytes = JsonUtil.toJson(body).getBytes(UTF_8);
        exchange.getResponseHeaders().add("Content-Type", "application/json");
        exchange.sendResponseHeaders(status, bytes.length);
        exchange.getResponseBody().write(bytes);
    }
}
