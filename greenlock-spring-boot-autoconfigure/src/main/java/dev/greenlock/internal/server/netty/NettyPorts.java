package dev.greenlock.internal.server.netty;

import dev.greenlock.internal.server.BindFailures;
import dev.greenlock.internal.support.ConnectionLimit;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.util.Objects;
import java.util.function.Supplier;
import org.springframework.util.ReflectionUtils;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerConfig;

/** What every port of a Reactor Netty server needs. */
final class NettyPorts {

    private NettyPorts() {}

    /**
     * Runs the action before each bind. The supplier of the address is the only hook whose failure keeps the port shut
     * and reaches the caller.
     */
    static HttpServer beforeBind(HttpServer server, Runnable action) {
        Supplier<? extends SocketAddress> address = address(server);
        return server.bindAddress(() -> {
            action.run();
            return address.get();
        });
    }

    /** Tries the port first, since Reactor Netty's own failure reaches Boot with no way for us to add the remedy. */
    static void requireFree(HttpServer server, String property) {
        boolean shared = server.configuration().options().keySet().stream()
                .anyMatch(option -> option.name().endsWith("SO_REUSEPORT"));
        if (shared || !(address(server).get() instanceof InetSocketAddress given)) {
            return;
        }
        InetSocketAddress address =
                given.isUnresolved() ? new InetSocketAddress(given.getHostString(), given.getPort()) : given;
        try (ServerSocketChannel trial = ServerSocketChannel.open()) {
            trial.bind(address);
        } catch (IOException e) {
            throw BindFailures.explain(property, address.getAddress(), address.getPort(), e);
        }
    }

    /** By name, because the limit came with Reactor Netty 1.3. */
    static ConnectionLimit connectionLimit(HttpServer server) {
        Method getter = ReflectionUtils.findMethod(HttpServerConfig.class, "maxConnections");
        Object max = getter == null ? null : ReflectionUtils.invokeMethod(getter, server.configuration());
        return new ConnectionLimit(max instanceof Integer limit ? limit : 0, "HttpServer.maxConnections");
    }

    private static Supplier<? extends SocketAddress> address(HttpServer server) {
        return Objects.requireNonNull(server.configuration().bindAddress());
    }
}
