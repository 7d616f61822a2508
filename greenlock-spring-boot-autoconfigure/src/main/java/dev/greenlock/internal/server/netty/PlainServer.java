package dev.greenlock.internal.server.netty;

import dev.greenlock.internal.http.DirectResponse;
import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.RequestView;
import dev.greenlock.internal.server.PlainPort;
import dev.greenlock.internal.support.ConnectionLimit;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ReactorHttpHandlerAdapter;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.netty.DisposableServer;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerConfig;
import reactor.netty.http.server.HttpServerRequest;
import reactor.netty.http.server.HttpServerResponse;

/** The plain port while it is open. A Reactor Netty server has one port, so this is a second, with the first's settings. */
final class PlainServer {

    /** Reactor Netty's default is none, and the application did not ask for this port. */
    private static final Duration IDLE_TIMEOUT = Duration.ofSeconds(60);

    private final boolean redirects;
    private final RequestRouter router;
    private final ReactorHttpHandlerAdapter application;
    private final ConnectionLimit limit;
    private final Sinks.Empty<Void> closing = Sinks.empty();
    private final DisposableServer bound;

    /**
     * @param template the main server without its TLS
     * @param main what the main server was bound with. Sharing its group of channels makes its shutdown ours too.
     */
    PlainServer(
            PlainPort port, HttpServer template, HttpServerConfig main, RequestRouter router, HttpHandler application) {
        this.redirects = port.redirects();
        this.router = router;
        this.application = new ReactorHttpHandlerAdapter(application);
        this.limit = NettyPorts.connectionLimit(template);
        HttpServer server = template.port(port.port())
                .protocol(HttpProtocol.HTTP11)
                .idleTimeout(Objects.requireNonNullElse(main.idleTimeout(), IDLE_TIMEOUT))
                .runOn(main.loopResources(), main.isPreferNative())
                .channelGroup(Objects.requireNonNull(main.channelGroup()))
                .handle(this::handle);
        NettyPorts.requireFree(server, PlainPort.PROPERTY);
        this.bound = server.bindNow();
    }

    int port() {
        return bound.port();
    }

    /** Never blocks. Requests that wait get a 503, so that they do not hold a graceful shutdown up. */
    void stopAccepting() {
        bound.dispose();
        closing.tryEmitEmpty();
    }

    void close() {
        stopAccepting();
        bound.onDispose().block();
    }

    private Mono<Void> handle(HttpServerRequest request, HttpServerResponse response) {
        RequestView view = new NettyRequestView(request);
        CompletableFuture<Optional<DirectResponse>> decision =
                redirects ? router.routeOrRedirect(view, limit) : router.route(view);
        return decision.isDone() && decision.join().isEmpty()
                ? application.apply(request, response)
                : DirectResponses.send(decision, response, closing.asMono());
    }
}
