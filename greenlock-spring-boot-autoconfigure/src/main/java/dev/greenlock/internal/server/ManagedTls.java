package dev.greenlock.internal.server;

import dev.greenlock.internal.tls.SslEngineFactory;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;

/**
 * TLS with the managed certificates on one port. Its {@link TlsContext} is made when the port opens, in one of two ways:
 * from what the server has made of the properties, or straight from them.
 */
public final class ManagedTls {

    private final KeylessSsl ssl;
    private final TlsContexts contexts;
    private volatile @Nullable TlsContext context;
    private @Nullable Callable<SslEngineFactory.Settings> reloaded;
    private boolean followsBundle;

    public ManagedTls(KeylessSsl ssl, TlsContexts contexts) {
        this.ssl = ssl;
        this.contexts = contexts;
    }

    /** {@code server.port} or {@code management.server.port}. */
    public String portProperty() {
        return ssl.prefix().replace(".ssl", ".port");
    }

    public Duration sessionTimeout() {
        return contexts.sessionTimeout();
    }

    /** Has Boot set the server's own TLS up, and reload it, although there is no key. */
    public void applyTo(AbstractConfigurableWebServerFactory factory) {
        ssl.applyTo(factory);
    }

    /** With the server's own settings. To be called again when it has reloaded them. */
    public synchronized void open(Callable<SslEngineFactory.Settings> settings) {
        replace(contexts.open(ssl.prefix(), settings));
    }

    /**
     * With the properties or their bundle, whose reloads are followed until {@link #close}.
     *
     * @param applicationProtocols the ALPN protocols on offer, best first
     */
    public synchronized void openFromProperties(List<String> applicationProtocols) {
        Callable<SslEngineFactory.Settings> settings =
                () -> BundleSettings.of(ssl, applicationProtocols, sessionTimeout());
        open(settings);
        reloaded = settings;
        if (!followsBundle) {
            followsBundle = true;
            ssl.onReload(bundle -> reload());
        }
    }

    private synchronized void reload() {
        if (reloaded != null) {
            open(reloaded);
        }
    }

    /** Null until the port has first opened. After {@link #close}, it serves the connections that were under way. */
    public @Nullable TlsContext context() {
        return context;
    }

    /** Open connections carry on. */
    public synchronized void close() {
        reloaded = null;
        replace(context);
    }

    private void replace(@Nullable TlsContext next) {
        TlsContext retired = context;
        context = next;
        if (retired != null) {
            retired.engines().close();
        }
    }
}
