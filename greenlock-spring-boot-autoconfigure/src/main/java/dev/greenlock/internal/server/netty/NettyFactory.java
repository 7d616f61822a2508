package dev.greenlock.internal.server.netty;

import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.web.server.WebServerFactory;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerRoutes;

/** What we need of Boot's Netty factory, which has one package in Boot 3.5 and another in Boot 4. */
public record NettyFactory(
        Consumer<UnaryOperator<HttpServer>> serverCustomizers,
        Consumer<UnaryOperator<HttpServerRoutes>> routeProviders) {

    /** One bean of this type is compiled against each Boot line. */
    @FunctionalInterface
    public interface Adapter {

        /** Null for the factory of any other server. */
        @Nullable
        NettyFactory adapt(WebServerFactory factory);
    }
}
