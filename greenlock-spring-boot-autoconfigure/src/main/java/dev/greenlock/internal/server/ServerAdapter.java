package dev.greenlock.internal.server;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;
import org.springframework.boot.web.server.WebServerFactory;

/** Puts Greenlock into one kind of web server. It is called after Boot and the application have set the factory up. */
public interface ServerAdapter {

    boolean supports(WebServerFactory factory);

    /**
     * @param tls null where the application has turned TLS off
     * @param plain null where there is no plain port
     */
    void customizeApplication(
            AbstractConfigurableWebServerFactory factory, @Nullable ManagedTls tls, @Nullable PlainPort plain);

    /** For a separate management port that serves the managed certificates. */
    void customizeManagement(AbstractConfigurableWebServerFactory factory, ManagedTls tls);
}
