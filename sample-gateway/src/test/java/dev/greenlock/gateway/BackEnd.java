package dev.greenlock.gateway;

import io.netty.handler.codec.http.QueryStringDecoder;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import reactor.core.publisher.Mono;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

/** The application behind the gateway. Its page lists the request's headers. */
final class BackEnd implements AutoCloseable {

    /** The status that each domain gets from {@code /domains}. Any other gets 404. */
    final Map<String, Integer> domains = new ConcurrentHashMap<>();

    private final DisposableServer server = HttpServer.create()
            .host("127.0.0.1")
            .route(routes -> routes.get(
                            "/domains",
                            (request, response) -> response.status(domains.getOrDefault(
                                            new QueryStringDecoder(request.uri())
                                                    .parameters()
                                                    .get("domain")
                                                    .get(0),
                                            404))
                                    .send())
                    .ws("/echo", (in, out) -> out.sendString(in.receive().asString()))
                    .get(
                            "/",
                            (request, response) ->
                                    response.sendString(Mono.just(request.requestHeaders().entries().stream()
                                            .map(header -> header.getKey() + ": " + header.getValue())
                                            .collect(Collectors.joining("\n"))))))
            .bindNow();

    String url() {
        return "http://127.0.0.1:" + server.port();
    }

    @Override
    public void close() {
        server.disposeNow();
    }
}
