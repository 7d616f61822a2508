package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.server.ManagedTls;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.ServerConnector;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;
import org.springframework.boot.web.server.Ssl;

/**
 * Puts the managed certificates on the connector that Boot makes for a port without TLS. The one that it makes for TLS
 * would ignore {@code server.jetty.max-connections}, the acceptors and the selectors, and a reloaded bundle.
 */
final class SecureConnector {

    static final String HTTP_1 = "http/1.1";

    private static final String HTTP_2 = "h2";

    private final AbstractConfigurableWebServerFactory factory;
    private final ManagedTls tls;
    private final @Nullable Supplier<ProxyProtocol> proxy;
    private final Ssl ssl;

    /** Hides the factory's TLS settings from Boot, until {@link #install}. */
    SecureConnector(
            AbstractConfigurableWebServerFactory factory, ManagedTls tls, @Nullable Supplier<ProxyProtocol> proxy) {
        this.factory = factory;
        this.tls = tls;
        this.proxy = proxy;
        tls.applyTo(factory);
        this.ssl = Objects.requireNonNull(factory.getSsl());
        factory.setSsl(null);
    }

    /** To be called before the application's customizers, which then find what they would find without us. */
    ParkingSslConnectionFactory install(ServerConnector connector) {
        // Boot's test clients take their scheme from it.
        factory.setSsl(ssl);
        SslBundles bundles = Objects.requireNonNull(factory.getSslBundles());
        String bundle = Objects.requireNonNull(ssl.getBundle());
        var settings = new ManagedSslContextFactory(
                tls,
                bundles.getBundle(bundle),
                ssl.getClientAuth(),
                () -> connector.getConnectionFactory(HTTP_2) == null ? List.of() : List.of(HTTP_2, HTTP_1));
        bundles.addBundleUpdateHandler(bundle, settings::update);

        HttpConfiguration http =
                connector.getConnectionFactory(HttpConnectionFactory.class).getHttpConfiguration();
        http.setSecurePort(connector.getPort());
        http.addCustomizer(new SniHostCheck());
        if (JettyServers.isHttp2Enabled(factory)) {
            Http2OverTls.enable(connector, http, settings);
        }
        var connections = new ParkingSslConnectionFactory(settings, tls, proxy);
        connector.addFirstConnectionFactory(connections);
        return connections;
    }
}
