package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.server.BindFailures;
import dev.greenlock.internal.server.FactoryAdapter;
import dev.greenlock.internal.server.ManagedTls;
import dev.greenlock.internal.server.PlainPort;
import dev.greenlock.internal.server.ServerAdapter;
import dev.greenlock.internal.support.ConnectionLimit;
import dev.greenlock.internal.support.SettingException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;
import org.springframework.boot.web.server.Http2;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.util.ClassUtils;

/** Sets up the application's Jetty, and the management server's. */
public final class JettyServers implements ServerAdapter {

    private static final String HTTP2_CLASS = "org.eclipse.jetty.http2.server.HTTP2ServerConnectionFactory";
    private static final String SERVER_PORT = "server.port";

    private final List<JettyFactory.Adapter> bootLines;
    private final Supplier<RequestRouter> router;
    private final Supplier<ProxyProtocol> proxy;
    private final Duration headerTimeout;
    private final ServerPorts ports;

    /**
     * The suppliers are first asked just before the ports open.
     *
     * @param headerTimeout how long a port without TLS waits for a PROXY header
     */
    public JettyServers(
            List<JettyFactory.Adapter> bootLines,
            Supplier<RequestRouter> router,
            Supplier<ProxyProtocol> proxy,
            Duration headerTimeout,
            ServerPorts ports) {
        this.bootLines = bootLines;
        this.router = router;
        this.proxy = proxy;
        this.headerTimeout = headerTimeout;
        this.ports = ports;
    }

    @Override
    public boolean supports(WebServerFactory factory) {
        return FactoryAdapter.first(bootLines, factory).isPresent();
    }

    @Override
    public void customizeApplication(
            AbstractConfigurableWebServerFactory factory, @Nullable ManagedTls tls, @Nullable PlainPort port) {
        SecureConnector secure = tls == null ? null : new SecureConnector(factory, tls, proxy);
        customize(
                factory,
                SERVER_PORT,
                secure == null ? this::readProxyHeaders : secure::install,
                (main, limit) -> addPlainPortAndHandler(main, limit, secure != null, port, factory.getServerHeader()));
    }

    @Override
    public void customizeManagement(AbstractConfigurableWebServerFactory factory, ManagedTls tls) {
        customize(factory, tls.portProperty(), new SecureConnector(factory, tls, null)::install, (main, limit) -> {});
    }

    private void customize(
            AbstractConfigurableWebServerFactory factory,
            String portProperty,
            Function<ServerConnector, ConnectionFactory> install,
            BiConsumer<MainConnector, ConnectionLimit> finish) {
        if (isHttp2Enabled(factory) && !ClassUtils.isPresent(HTTP2_CLASS, null)) {
            throw new SettingException(
                    "server.http2.enabled is true, but Jetty's HTTP/2 is not on the class path.",
                    "Add the dependency org.eclipse.jetty.http2:jetty-http2-server, or turn HTTP/2 off.");
        }
        AtomicReference<@Nullable MainConnector> installed = new AtomicReference<>();
        FactoryAdapter.first(bootLines, factory)
                .orElseThrow()
                .surroundCustomizers(
                        server -> {
                            ServerConnector connector = MainConnector.find(server, portProperty);
                            installed.set(new MainConnector(connector, install.apply(connector), portProperty));
                        },
                        server -> {
                            MainConnector main = Objects.requireNonNull(installed.get());
                            finish.accept(main, main.check());
                            beforeStart(main.connector(), () -> bind(main.connector(), portProperty));
                        });
    }

    static boolean isHttp2Enabled(AbstractConfigurableWebServerFactory factory) {
        Http2 http2 = factory.getHttp2();
        return http2 != null && http2.isEnabled();
    }

    private ConnectionFactory readProxyHeaders(ServerConnector connector) {
        ConnectionFactory headers = new ProxyHeaderConnectionFactory(proxy, headerTimeout);
        connector.addFirstConnectionFactory(headers);
        return headers;
    }

    /** Boot starts the connectors in their order, so ours is the last. */
    private void addPlainPortAndHandler(
            MainConnector main,
            ConnectionLimit limit,
            boolean secure,
            @Nullable PlainPort port,
            @Nullable String serverHeader) {
        ServerConnector connector = main.connector();
        Server server = connector.getServer();
        ServerConnector plain = port == null
                ? null
                : JettyPlainConnector.add(
                        connector, port.port(), new ProxyHeaderConnectionFactory(proxy, headerTimeout));
        if (plain != null) {
            MaxConnections.apply(limit, plain);
            beforeStart(plain, () -> bind(plain, PlainPort.PROPERTY));
        }
        var handler = new ChallengeAndRedirectHandler(
                router, port != null && port.redirects() ? plain : null, limit, serverHeader);
        // Boot adds its handler for graceful shutdown after the last customizer.
        beforeStart(server, () -> {
            if (handler.getHandler() == null) {
                handler.setHandler(server.getHandler());
                server.setHandler(handler);
            }
        });
        beforeStart(connector, () -> {
            // So that no request has to wait for a bean.
            Objects.requireNonNull(router.get());
            main.checkProxyProtocol(proxy.get());
        });
        (plain == null ? connector : plain).addEventListener(new LifeCycle.Listener() {
            @Override
            public void lifeCycleStarted(LifeCycle last) {
                ports.opened(secure ? connector.getLocalPort() : -1, plain == null ? -1 : plain.getLocalPort());
            }
        });
    }

    /** Just ahead of Jetty, which then finds the port open. */
    private static void bind(ServerConnector connector, String property) {
        try {
            connector.open();
        } catch (IOException e) {
            String host = connector.getHost();
            InetAddress address = host == null ? null : new InetSocketAddress(host, 0).getAddress();
            throw BindFailures.explain(
                    property, address, connector.getPort(), Objects.requireNonNullElse(e.getCause(), e));
        }
    }

    private static void beforeStart(LifeCycle component, Runnable action) {
        component.addEventListener(new LifeCycle.Listener() {
            @Override
            public void lifeCycleStarting(LifeCycle starting) {
                if (starting == component) {
                    action.run();
                }
            }
        });
    }
}
