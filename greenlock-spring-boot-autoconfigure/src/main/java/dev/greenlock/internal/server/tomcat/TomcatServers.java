package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.http.AcmeChallengeController;
import dev.greenlock.internal.http.HttpsRedirect;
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
    private final Supplier<AcmeChallengeController> challenges;
    private final Supplier<HttpsRedirect> redirect;
    private final ServerPorts ports;

    /** The suppliers are first asked just before the ports open, and then for each request. */
    public TomcatServers(
            SslHostConfigCustomizer hostConfig,
            Supplier<AcmeChallengeController> challenges,
            Supplier<HttpsRedirect> redirect,
            ServerPorts ports) {
        this.hostConfig = hostConfig;
        this.challenges = challenges;
        this.redirect = redirect;
        this.ports = ports;
    }

    /** @param httpPort negative for none */
    public void application(
            AbstractConfigurableWebServerFactory factory, TomcatFactory tomcat, int httpPort, boolean redirecting) {
        if (httpPort > 0 && httpPort == factory.getPort()) {
            throw new SettingException(
                    "server.port and greenlock.http.port are both " + httpPort + ".",
                    "server.port is the HTTPS port: leave it unset for 443, or give each a port of its own.");
        }
        boolean secure = speaksTls(factory);
        if (secure) {
            KeylessSsl ssl = new KeylessSsl(factory.getSsl(), factory.getSslBundles(), "server.ssl");
            String key = ssl.keyProperty();
            if (key != null) {
                throw new SettingException(
                        key + " gives the server a certificate, but Greenlock manages the certificates of this port.",
                        "Remove the key and certificate from " + key + ". To keep serving them, give them as PEM files"
                                + " in greenlock.sites[n].certificate and private-key, or set greenlock.enabled=false.");
            }
            manage(factory, tomcat, ssl, "server.port");
        } else {
            log.info("server.ssl.enabled is false: Greenlock obtains certificates, but this server does not use them.");
        }
        PlainConnector plain = httpPort < 0 ? null : new PlainConnector(httpPort);
        ChallengeAndRedirectValve valve =
                new ChallengeAndRedirectValve(challenges, redirect, redirecting ? plain : null);
        tomcat.engineValves().accept(valve);
        tomcat.connectorCustomizers().accept(main -> watch(main, secure, plain, valve));
        if (plain != null) {
            tomcat.additionalConnectors().accept(plain.connector());
        }
    }

    /** @param own the {@code management.server.ssl} properties, if there are any */
    public void management(AbstractConfigurableWebServerFactory factory, TomcatFactory tomcat, @Nullable Ssl own) {
        if (own == null || !own.isEnabled()) {
            // It would inherit server.ssl, which has no key.
            factory.setSsl(null);
            return;
        }
        KeylessSsl ssl = new KeylessSsl(own, factory.getSslBundles(), "management.server.ssl");
        if (ssl.keyProperty() == null) {
            manage(factory, tomcat, ssl, "management.server.port");
        }
    }

    /** True unless the application has turned TLS off. */
    public static boolean speaksTls(AbstractConfigurableWebServerFactory factory) {
        Ssl ssl = factory.getSsl();
        return ssl == null || ssl.isEnabled();
    }

    private void manage(
            AbstractConfigurableWebServerFactory factory, TomcatFactory tomcat, KeylessSsl ssl, String portProperty) {
        ssl.applyTo(factory);
        tomcat.protocol().accept(ParkingNioProtocol.class.getName());
        tomcat.connectorCustomizers().accept(connector -> hostConfig.customize(connector, portProperty));
    }

    /** Tomcat initialises and starts the main connector first. */
    private void watch(
            Connector main, boolean secure, @Nullable PlainConnector plain, ChallengeAndRedirectValve valve) {
        on(main, Lifecycle.BEFORE_START_EVENT, valve::prepare);
        if (plain != null) {
            on(main, Lifecycle.BEFORE_INIT_EVENT, () -> plain.follow(main));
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
