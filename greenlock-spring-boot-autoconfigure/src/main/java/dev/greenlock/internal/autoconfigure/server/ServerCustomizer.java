package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.internal.autoconfigure.properties.HttpProperties;
import dev.greenlock.internal.server.tomcat.TomcatFactory;
import dev.greenlock.internal.server.tomcat.TomcatServers;
import dev.greenlock.internal.support.SettingException;
import java.util.Objects;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;
import org.springframework.boot.web.server.Ssl;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.core.env.Environment;

/** Hands the web server's factory to {@link TomcatServers}, after Boot has applied its properties. Loads without Tomcat. */
final class ServerCustomizer implements WebServerFactoryCustomizer<WebServerFactory> {

    private static final int BOOT_PORT = 8080;
    private static final int HTTPS_PORT = 443;

    private final ObjectProvider<TomcatFactory.Adapter> adapters;
    private final ObjectProvider<TomcatServers> servers;
    private final HttpProperties http;
    private final Binder binder;

    ServerCustomizer(
            ObjectProvider<TomcatFactory.Adapter> adapters,
            ObjectProvider<TomcatServers> servers,
            HttpProperties http,
            Environment environment) {
        this.adapters = adapters;
        this.servers = servers;
        this.http = http;
        this.binder = Binder.get(environment);
    }

    @Override
    public void customize(WebServerFactory any) {
        TomcatFactory tomcat = adapt(any);
        AbstractConfigurableWebServerFactory factory = (AbstractConfigurableWebServerFactory) any;
        if (factory.getPort() < 0) {
            // The application has turned its web endpoints off, so there is no port to give a certificate.
            factory.setSsl(null);
            return;
        }
        boolean portIsSet = factory.getPort() != BOOT_PORT
                || binder.bind("server.port", Integer.class).isBound();
        if (!portIsSet && TomcatServers.isTlsEnabled(factory)) {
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
        servers.getObject().customizeApplication(factory, tomcat, http.getPort(), http.isRedirect());
    }

    void customizeManagement(WebServerFactory any) {
        TomcatFactory tomcat = adapt(any);
        Ssl own = binder.bind("management.server.ssl", Ssl.class).orElse(null);
        servers.getObject().customizeManagement((AbstractConfigurableWebServerFactory) any, tomcat, own);
    }

    private TomcatFactory adapt(WebServerFactory factory) {
        return adapters.stream()
                .map(adapter -> adapter.adapt(factory))
                .filter(Objects::nonNull)
                .findFirst()
                .orElseThrow(() -> unsupported(factory.getClass().getSimpleName()));
    }

    private static SettingException unsupported(String factory) {
        if (factory.equals("TomcatServletWebServerFactory")) {
            return new SettingException(
                    "Greenlock has no adapter for this version of Spring Boot's embedded Tomcat.",
                    "Use Spring Boot 3.5 or 4 with greenlock-spring-boot-starter, which brings the adapters of both.");
        }
        return new SettingException(
                "Greenlock supports only embedded Tomcat with the servlet stack, and this application's server comes"
                        + " from " + factory + ".",
                "Use spring-boot-starter-web with its Tomcat, or set greenlock.enabled=false.");
    }
}
