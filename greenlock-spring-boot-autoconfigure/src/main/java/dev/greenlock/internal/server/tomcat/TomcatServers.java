package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.support.SettingException;
import java.util.function.Supplier;
import org.apache.catalina.Lifecycle;
import org.apache.catalina.connector.Connector;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;
import org.springframework.boot.web.server.Ssl;

/** Sets up the application's Tomcat, and the management server's. */
public final class TomcatServers {

    private static final Log log = LogFactory.getLog(TomcatServers.class);

    private final SslHostConfigCustomizer hostConfig;
    private final Supplier<RequestRouter> router;
    private final ServerPorts ports;

    /** The supplier is first asked just before the ports open, and then for each request. */
    public TomcatServers(SslHostConfigCustomizer hostConfig, Supplier<RequestRouter> router, ServerPorts ports) {
        this.hostConfig = hostConfig;
        this.router = router;
        this.ports = ports;
    }

    /** @param httpPort negative for none */
    public void customizeApplication(
            AbstractConfigurableWebServerFactory factory, TomcatFactory tomcat, int httpPort, boolean redirecting) {
        if (httpPort > 0 && httpPort == factory.getPort()) {
            throw new SettingException(
                    "server.port and greenlock.http.port are both " + httpPort + ".",
                    "server.port is the HTTPS port: leave it unset for 443, or give each a port of its own.");
        }
        boolean secure = isTlsEnabled(factory);
        if (secure) {
            KeylessSsl ssl = new KeylessSsl(factory.getSsl(), factory.getSslBundles(), "server.ssl");
            String key = ssl.keyProperty();
            if (key != null) {
                throw new SettingException(
                        key + " gives the server a certificate, but Greenlock manages the certificates of this port.",
                        "Remove the key and certificate from " + key + ". To keep serving them, give them as PEM files"
                                + " in greenlock.sites[n].certificate and private-key, or set greenlock.enabled=false.");
            }
            enableManagedTls(factory, tomcat, ssl, "server.port");
        } else {
            log.info("server.ssl.enabled is false: Greenlock obtains certificates, but this server does not use them.");
        }
        PlainConnector plain = httpPort < 0 ? null : new PlainConnector(httpPort);
        ChallengeAndRedirectValve valve = new ChallengeAndRedirectValve(router, redirecting ? plain : null);
        tomcat.engineValves().accept(valve);
        tomcat.connectorCustomizers().accept(main -> addLifecycleListeners(main, secure, plain, valve));
        if (plain != null) {
            tomcat.additionalConnectors().accept(plain.connector());
        }
    }

    /** @param managementSsl the {@code management.server.ssl} properties, if there are any */
    public void customizeManagement(
            AbstractConfigurableWebServerFactory factory, TomcatFactory tomcat, @Nullable Ssl managementSsl) {
        if (managementSsl == null || !managementSsl.isEnabled()) {
            // It would inherit server.ssl, which has no key.
            factory.setSsl(null);
            return;
        }
        KeylessSsl ssl = new KeylessSsl(managementSsl, factory.getSslBundles(), "management.server.ssl");
        if (ssl.keyProperty() == null) {
            enableManagedTls(factory, tomcat, ssl, "management.server.port");
        }
    }

    /** True unless the application has turned TLS off. */
    public static boolean isTlsEnabled(AbstractConfigurableWebServerFactory factory) {
        Ssl ssl = factory.getSsl();
        return ssl == null || ssl.isEnabled();
    }

    private void enableManagedTls(
            AbstractConfigurableWebServerFactory factory, TomcatFactory tomcat, KeylessSsl ssl, String portProperty) {
        ssl.applyTo(factory);
        tomcat.protocol().accept(ParkingNioProtocol.class.getName());
        tomcat.connectorCustomizers().accept(connector -> hostConfig.customize(connector, portProperty));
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
