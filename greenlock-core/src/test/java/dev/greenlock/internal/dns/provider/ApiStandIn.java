package dev.greenlock.internal.dns.provider;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.jose4j.json.JsonUtil;

/** An HTTP server on loopback that plays a vendor's API, one request at a time. */
final class ApiStandIn implements AutoCloseable {

    record Request(String method, String path, Map<String, String> query, Headers headers, String body) {

        boolean is(String wanted, String pattern) {
            return method.equals(wanted) && path.matches(pattern);
        }

        int number(String parameter, int standard) {
            return query.containsKey(parameter) ? Integer.parseInt(query.get(parameter)) : standard;
        }

        /** Empty unless it is declared as JSON. */
        ApiJson json() {
            return "application/json".equals(headers.getFirst("Content-Type"))
                    ? ApiJson.parse(body)
                    : new ApiJson(null);
        }
    }

    record Response(int status, String body, Map<String, String> headers) {

        static Response json(int status, Map<String, ?> body) {
            return new Response(status, JsonUtil.toJson(body), Map.of("Content-Type", "application/json"));
        }
    }

    /** Answers that take the place of the next ones. */
    final Queue<Function<Request, Response>> next = new ConcurrentLinkedQueue<>();

    final List<Request> requests = new CopyOnWriteArrayList<>();

    private final HttpServer server;

    ApiStandIn(Function<Request, Response> vendor) {
        try {
            server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        server.createContext("/", exchange -> answer(exchange, next.isEmpty() ? vendor : next.remove()));
        server.start();
    }

    int port() {
        return server.getAddress().getPort();
    }

    String url() {
        return "http://127.0.0.1:" + port();
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void answer(HttpExchange exchange, Function<Request, Response> vendor) throws IOException {
        try (exchange) {
            Map<String, String> query = new HashMap<>();
            String raw = exchange.getRequestURI().getRawQuery();
            for (String pair : raw == null ? new String[0] : raw.split("&")) {
                query.put(pair.split("=", 2)[0], URLDecoder.decode(pair.split("=", 2)[1], StandardCharsets.UTF_8));
            }
            String body = new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
            Request request = new Request(
                    exchange.getRequestMethod(),
                    exchange.getRequestURI().getPath(),
                    query,
                    exchange.getRequestHeaders(),
                    body);
            requests.add(request);
            Response response = vendor.apply(request);
            response.headers().forEach(exchange.getResponseHeaders()::add);
            // Without it each answer on a kept connection waits for a delayed ACK.
            exchange.getResponseHeaders().add("Connection", "close");
            byte[] bytes = response.body().getBytes(StandardCharsets.UTF_8);
            exchange.sendResponseHeaders(response.status(), bytes.length == 0 ? -1 : bytes.length);
            exchange.getResponseBody().write(bytes);
        }
    }
}
