package dev.greenlock.internal.server.netty;

import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.server.FactoryAdapter;
import dev.greenlock.internal.server.ManagedTls;
import dev.greenlock.internal.server.PlainPort;
import dev.greenlock.internal.server.ServerAdapter;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;
import org.springframework.boot.web.server.Ssl;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.http.server.reactive.HttpHandler;
import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerConfig;
import reactor.netty.http.server.HttpServerRoutes;

/**
 * Sets up the application's Reactor Netty, and the management server's. Boot opens the main port; as a lifecycle, this
 * opens the plain one right after it.
 */
public final class NettyServers implements ServerAdapter, SmartLifecycle {

    /** Boot starts its server in the phase before. */
    private static final int PHASE = DEFAULT_PHASE - 2047;

    /** One bind of the main server. Its port is reported from the event loop, perhaps after Boot has gone on. */
    private record Binding(
            HttpServer template,
            HttpServerConfig config,
            boolean secure,
            @Nullable PlainPort plain,
            CompletableFuture<Integer> port) {}

    private final List<NettyFactory.Adapter> bootLines;
    private final Supplier<RequestRouter> router;
    private final Supplier<HttpHandler> application;
    private final ServerPorts ports;
    private final ProxyProtocol proxyProtocol;
    private final Duration headerTimeout;
    private volatile @Nullable Binding binding;
    private volatile @Nullable PlainServer plain;
    private volatile boolean running;

    /** The suppliers are first asked just before the ports open. */
    public NettyServers(
            List<NettyFactory.Adapter> bootLines,
            Supplier<RequestRouter> router,
            Supplier<HttpHandler> application,
            ServerPorts ports,
            ProxyProtocol proxyProtocol,
            Duration headerTimeout) {
        this.bootLines = bootLines;
        this.router = router;
        this.application = application;
        this.ports = ports;
        this.proxyProtocol = proxyProtocol;
        this.headerTimeout = headerTimeout;
    }

    @Override
    public boolean supports(WebServerFactory factory) {
        return FactoryAdapter.first(bootLines, factory).isPresent();
    }

    @Override
    public void customizeApplication(
            AbstractConfigurableWebServerFactory factory, @Nullable ManagedTls tls, @Nullable PlainPort plainPort) {
        NettyFactory netty = FactoryAdapter.first(bootLines, factory).orElseThrow();
        netty.routeProviders().accept(this::addChallenges);
        netty.serverCustomizers().accept(server -> ProxyHeaderHandler.addTo(server, proxyProtocol, headerTimeout));
        netty.serverCustomizers().accept(template -> track(template, tls != null, plainPort));
        if (tls != null) {
            enableManagedTls(factory, netty, tls);
        }
    }

    @Override
    public void customizeManagement(AbstractConfigurableWebServerFactory factory, ManagedTls tls) {
        enableManagedTls(factory, FactoryAdapter.first(bootLines, factory).orElseThrow(), tls);
    }

    /** Boot would look for a key as it builds the server. Afterwards its test clients read the scheme from the factory. */
    private static void enableManagedTls(
            AbstractConfigurableWebServerFactory factory, NettyFactory netty, ManagedTls tls) {
        Ssl declared = Objects.requireNonNullElseGet(factory.getSsl(), Ssl::new);
        factory.setSsl(null);
        netty.serverCustomizers().accept(server -> {
            factory.setSsl(declared);
            return new NettyTls(tls).secure(server);
        });
    }

    /** Routes come before WebFlux, and so before its base path, filters and security. */
    private HttpServerRoutes addChallenges(HttpServerRoutes routes) {
        RequestRouter requests = router.get();
        return routes.route(
                request -> requests.isChallenge(new NettyRequestView(request)),
                (request, response) ->
                        DirectResponses.send(requests.route(new NettyRequestView(request)), response, Mono.never()));
    }

    private HttpServer track(HttpServer template, boolean secure, @Nullable PlainPort plainPort) {
        return template.doOnBind(
                        config -> binding = new Binding(template, config, secure, plainPort, new CompletableFuture<>()))
                .doOnBound(server -> Objects.requireNonNull(binding)
                        .port()
                        .complete(server.address() instanceof InetSocketAddress bound ? bound.getPort() : -1))
                .doOnUnbound(server -> {
                    PlainServer open = plain;
                    if (open != null) {
                        open.stopAccepting();
                    }
                });
    }

    @Override
    public void start() {
        Binding main = binding;
        if (main != null) {
            PlainServer opened = main.plain() == null
                    ? null
                    : new PlainServer(main.plain(), main.template(), main.config(), router.get(), application.get());
            plain = opened;
            ports.opened(main.secure() ? main.port().join() : -1, opened == null ? -1 : opened.port());
        }
        running = true;
    }

    @Override
    public void stop() {
        running = false;
        PlainServer open = plain;
        plain = null;
        if (open != null) {
            open.close();
        }
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    @Override
    public int getPhase() {
        return PHASE;
    }
}
