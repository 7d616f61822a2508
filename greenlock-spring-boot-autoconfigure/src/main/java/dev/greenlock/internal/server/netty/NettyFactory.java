package dev.greenlock.internal.server.netty;

import dev.greenlock.internal.server.FactoryAdapter;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerRoutes;

/** What we need of Boot's Netty factory, which has one package in Boot 3.5 and another in Boot 4. */
public record NettyFactory(
        Consumer<UnaryOperator<HttpServer>> serverCustomizers,
        Consumer<UnaryOperator<HttpServerRoutes>> routeProviders) {

    @FunctionalInterface
    public interface Adapter extends FactoryAdapter<NettyFactory> {}
}
