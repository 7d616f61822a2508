package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.server.FactoryAdapter;
import dev.greenlock.internal.server.ManagedTls;
import dev.greenlock.internal.server.PlainPort;
import dev.greenlock.internal.server.ServerAdapter;
import dev.greenlock.internal.server.TlsContexts;
import java.util.List;
import java.util.function.Supplier;
import org.apache.catalina.Lifecycle;
import org.apache.catalina.connector.Connector;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;
import org.springframework.boot.web.server.WebServerFactory;

/** Sets up the application's Tomcat, and the management server's. */
public final class TomcatServers implements ServerAdapter {

    private final List<TomcatFactory.Adapter> bootLines;
    private final Supplier<RequestRouter> router;
    private final ServerPorts ports;
    private final Supplier<ProxyProtocol> proxy;
    private final Supplier<TlsContexts> contexts;

    /** The router is first asked just before the ports open, and then for each request. */
    public TomcatServers(
            List<TomcatFactory.Adapter> bootLines,
            Supplier<RequestRouter> router,
            ServerPorts ports,
            Supplier<ProxyProtocol> proxy,
            Supplier<TlsContexts> contexts) {
        this.bootLines = bootLines;
        this.router = router;
        this.ports = ports;
        this.proxy = proxy;
        this.contexts = contexts;
    }

    @Override
    public boolean supports(WebServerFactory factory) {
        return FactoryAdapter.first(bootLines, factory).isPresent();
    }

    @Override
    public void customizeApplication(
            AbstractConfigurableWebServerFactory factory, @Nullable ManagedTls tls, @Nullable PlainPort port) {
        TomcatFactory tomcat = FactoryAdapter.first(bootLines, factory).orElseThrow();
        if (tls != null) {
            enableManagedTls(factory, tomcat, tls);
        }
        // A port that we neither secure nor need to read is left as the application has it.
        if (tls != null || proxy.get().isOn()) {
            tomcat.protocol().accept(ParkingNioProtocol.class.getName());
            tomcat.connectorCustomizers().accept(main -> readProxyHeaders(main, "server.port"));
        }
        PlainConnector plain = port == null ? null : new PlainConnector(port.port());
        ChallengeAndRedirectValve valve =
                new ChallengeAndRedirectValve(router, port != null && port.redirects() ? plain : null);
        tomcat.engineValves().accept(valve);
        tomcat.connectorCustomizers().accept(main -> addLifecycleListeners(main, tls != null, plain, valve));
        if (plain != null) {
            readProxyHeaders(plain.connector(), PlainPort.PROPERTY);
            tomcat.additionalConnectors().accept(plain.connector());
        }
    }

    @Override
    public void customizeManagement(AbstractConfigurableWebServerFactory factory, ManagedTls tls) {
        enableManagedTls(factory, FactoryAdapter.first(bootLines, factory).orElseThrow(), tls);
    }

    private void readProxyHeaders(Connector connector, String portProperty) {
        ParkingNioProtocol.endpointOf(connector, portProperty)
                .readProxyHeaders(proxy.get(), contexts.get().handshakeTimeout());
    }

    private static void enableManagedTls(
            AbstractConfigurableWebServerFactory factory, TomcatFactory tomcat, ManagedTls tls) {
        tls.applyTo(factory);
        tomcat.protocol().accept(ParkingNioProtocol.class.getName());
        tomcat.connectorCustomizers().accept(new SslHostConfigCustomizer(tls)::customize);
    }

    /** Tomcat initialises and starts the main connector first. */
    private void addLifecycleListeners(
            Connector main, boolean secure, @Nullable PlainConnector plain, ChallengeAndRedirectValve valve) {
        on(main, Lifecycle.BEFORE_START_EVENT, valve::prepare);
        if (plain != null) {
            on(main, Lifecycle.BEFORE_INIT_EVENT, () -> plain.copySettingsFrom(main));
            on(main, Lifecycle.AFTER_START_EVENT, () -> plain.copyKeepAliveLimitFrom(main));
        }
        on(
                plain == null ? main : plain.connector(),
                Lifecycle.AFTER_START_EVENT,
                () -> ports.opened(
                        secure ? main.getLocalPort() : -1,
                        plain == null ? -1 : plain.connector().getLocalPort()));
    }

    private static void on(Connector connector, String type, Runnable action) {
        connector.addLifecycleListener(event -> {
            if (event.getType().equals(type)) {
                action.run();
            }
        });
    }
}
