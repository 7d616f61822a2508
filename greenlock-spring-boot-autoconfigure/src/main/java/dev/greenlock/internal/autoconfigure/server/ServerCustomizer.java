package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.internal.autoconfigure.properties.HttpProperties;
import dev.greenlock.internal.server.KeylessSsl;
import dev.greenlock.internal.server.ManagedTls;
import dev.greenlock.internal.server.PlainPort;
import dev.greenlock.internal.server.ServerAdapter;
import dev.greenlock.internal.server.TlsContexts;
import dev.greenlock.internal.support.SettingException;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;
import org.springframework.boot.web.server.Ssl;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.core.env.Environment;

/** Hands the web server's factory to its {@link ServerAdapter}, after Boot has applied its properties. */
final class ServerCustomizer implements WebServerFactoryCustomizer<WebServerFactory> {

    private static final Log log = LogFactory.getLog(ServerCustomizer.class);
    private static final int BOOT_PORT = 8080;
    private static final int HTTPS_PORT = 443;

    private final ObjectProvider<ServerAdapter> adapters;
    private final ObjectProvider<TlsContexts> contexts;
    private final HttpProperties http;
    private final Binder binder;

    ServerCustomizer(
            ObjectProvider<ServerAdapter> adapters,
            ObjectProvider<TlsContexts> contexts,
            HttpProperties http,
            Environment environment) {
        this.adapters = adapters;
        this.contexts = contexts;
        this.http = http;
        this.binder = Binder.get(environment);
    }

    @Override
    public void customize(WebServerFactory any) {
        ServerAdapter adapter = adapterFor(any);
        AbstractConfigurableWebServerFactory factory = (AbstractConfigurableWebServerFactory) any;
        if (factory.getPort() < 0) {
            // The application has turned its web endpoints off, so there is no port to give a certificate.
            factory.setSsl(null);
            return;
        }
        boolean portIsSet = factory.getPort() != BOOT_PORT
                || binder.bind("server.port", Integer.class).isBound();
        if (!portIsSet && isTlsEnabled(factory)) {
            if (binder.bind("management.server.port", Integer.class).orElseGet(() -> -1) == BOOT_PORT) {
                throw new SettingException(
                        "management.server.port is 8080 and server.port is unset, so Spring Boot takes them for one"
                                + " port and would serve the management endpoints on 443.",
                        "Set server.port=443.");
            }
            factory.setPort(HTTPS_PORT);
        }
        if (http.getPort() > 0
                && binder.bind("management.server.port", Integer.class).orElseGet(() -> -1) == http.getPort()
                && !binder.bind("management.server.address", String.class).isBound()) {
            throw new SettingException(
                    "management.server.port and greenlock.http.port are both " + http.getPort() + ".",
                    "Give each a port of its own.");
        }
        if (http.getPort() > 0 && http.getPort() == factory.getPort()) {
            throw new SettingException(
                    "server.port and greenlock.http.port are both " + http.getPort() + ".",
                    "server.port is the HTTPS port: leave it unset for 443, or give each a port of its own.");
        }
        PlainPort plain = http.getPort() < 0 ? null : new PlainPort(http.getPort(), http.isRedirect());
        adapter.customizeApplication(factory, applicationTls(factory), plain);
    }

    private @Nullable ManagedTls applicationTls(AbstractConfigurableWebServerFactory factory) {
        if (!isTlsEnabled(factory)) {
            log.info("server.ssl.enabled is false: Greenlock obtains certificates, but this server does not use them.");
            return null;
        }
        KeylessSsl ssl = new KeylessSsl(factory.getSsl(), factory.getSslBundles(), "server.ssl");
        String key = ssl.keyProperty();
        if (key != null) {
            throw new SettingException(
                    key + " gives the server a certificate, but Greenlock manages the certificates of this port.",
                    "Remove the key and certificate from " + key + ". To keep serving them, give them as"
                            + " greenlock.sites[n].certificate and private-key, or as greenlock.sites[n].key-store."
                            + " Or set greenlock.enabled=false.");
        }
        return new ManagedTls(ssl, contexts.getObject());
    }

    void customizeManagement(WebServerFactory any) {
        ServerAdapter adapter = adapterFor(any);
        AbstractConfigurableWebServerFactory factory = (AbstractConfigurableWebServerFactory) any;
        Ssl own = binder.bind("management.server.ssl", Ssl.class).orElse(null);
        if (own == null || !own.isEnabled()) {
            // It would inherit server.ssl, which has no key.
            factory.setSsl(null);
            return;
        }
        KeylessSsl ssl = new KeylessSsl(own, factory.getSslBundles(), "management.server.ssl");
        if (ssl.keyProperty() == null) {
            adapter.customizeManagement(factory, new ManagedTls(ssl, contexts.getObject()));
        }
    }

    private static boolean isTlsEnabled(AbstractConfigurableWebServerFactory factory) {
        Ssl ssl = factory.getSsl();
        return ssl == null || ssl.isEnabled();
    }

    private ServerAdapter adapterFor(WebServerFactory factory) {
        return adapters.stream()
                .filter(adapter -> adapter.supports(factory))
                .findFirst()
                .orElseThrow(() -> unsupported(factory.getClass().getSimpleName()));
    }

    private static SettingException unsupported(String factory) {
        if (factory.matches("((Tomcat|Jetty)Servlet|NettyReactive)WebServerFactory")) {
            return new SettingException(
                    "Greenlock has no adapter for this version of Spring Boot's " + factory + ".",
                    "Use Spring Boot 3.5 or 4 with one of Greenlock's starters, which bring the adapters of both.");
        }
        return new SettingException(
                "Greenlock runs on Tomcat or Jetty with Spring MVC, and on Reactor Netty with WebFlux, but this"
                        + " application's server comes from " + factory + ".",
                factory.contains("Reactive")
                        ? "Use greenlock-spring-boot-starter-webflux, and take every server but Reactor Netty off the"
                                + " class path. Or set greenlock.enabled=false."
                        : "Use spring-boot-starter-tomcat or spring-boot-starter-jetty, or set greenlock.enabled=false.");
    }
}
