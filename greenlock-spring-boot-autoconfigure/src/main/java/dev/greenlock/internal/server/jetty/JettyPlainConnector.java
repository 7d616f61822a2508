package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.server.PlainPort;
import dev.greenlock.internal.support.SettingException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import org.eclipse.jetty.http.HttpScheme;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnector;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.VirtualThreads;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.eclipse.jetty.util.thread.ThreadPool;
import org.eclipse.jetty.util.thread.VirtualThreadPool;

/** The plain port. It has the main port's address and limits, but threads of its own, kept free for the CA. */
final class JettyPlainConnector {

    private static final String THREADS = "greenlock-http";
    private static final int MIN_THREADS = 8;
    private static final int BOOT_MAX_THREADS = 200;

    private JettyPlainConnector() {}

    /** To be called once every customizer has had its turn with the main connector. */
    static ServerConnector add(ServerConnector main, int port, ConnectionFactory first) {
        Server server = main.getServer();
        HttpConfiguration http = new HttpConfiguration(
                main.getConnectionFactory(HttpConnectionFactory.class).getHttpConfiguration());
        List<HttpConfiguration.Customizer> customizers = new ArrayList<>(http.getCustomizers());
        // It may add Strict-Transport-Security, which must not be sent without TLS.
        customizers.removeIf(SecureRequestCustomizer.class::isInstance);
        // Ahead of the one that reads a proxy's headers.
        customizers.add(0, (request, responseHeaders) -> withoutHttpsScheme(request));
        http.setCustomizers(customizers);
        var plain = new ServerConnector(
                server, threads(server.getThreadPool()), null, null, 1, 1, first, new HttpConnectionFactory(http));
        plain.setHost(main.getHost());
        plain.setPort(port);
        plain.setIdleTimeout(main.getIdleTimeout());
        plain.setAcceptQueueSize(main.getAcceptQueueSize());
        plain.setReuseAddress(main.getReuseAddress());
        plain.setReusePort(main.isReusePort());
        refuseSecondConnector(plain);
        server.addConnector(plain);
        return plain;
    }

    /** Jetty takes a request for secure if its target says so, as in {@code GET https://host/path}. */
    private static Request withoutHttpsScheme(Request request) {
        if (!request.isSecure()) {
            return request;
        }
        HttpURI uri =
                HttpURI.build(request.getHttpURI()).scheme(HttpScheme.HTTP).asImmutable();
        return new Request.Wrapper(request) {
            @Override
            public HttpURI getHttpURI() {
                return uri;
            }

            @Override
            public boolean isSecure() {
                return false;
            }
        };
    }

    private static Executor threads(ThreadPool main) {
        if (main instanceof VirtualThreadPool || VirtualThreads.isUseVirtualThreads(main)) {
            VirtualThreadPool virtual = new VirtualThreadPool();
            virtual.setName(THREADS);
            return virtual;
        }
        int max = main instanceof ThreadPool.SizedThreadPool sized ? sized.getMaxThreads() : BOOT_MAX_THREADS;
        QueuedThreadPool pool = new QueuedThreadPool(Math.max(MIN_THREADS, max), 1);
        pool.setName(THREADS);
        return pool;
    }

    /** The failure to bind would blame another program. */
    private static void refuseSecondConnector(ServerConnector plain) {
        for (Connector connector : plain.getServer().getConnectors()) {
            if (plain.getPort() > 0
                    && connector instanceof NetworkConnector other
                    && other.getPort() == plain.getPort()
                    && (other.getHost() == null || other.getHost().equals(plain.getHost()))) {
                throw new SettingException(
                        "The application adds a connector on port " + plain.getPort() + ", which is "
                                + PlainPort.PROPERTY + ".",
                        "Remove the connector. Or set " + PlainPort.PROPERTY
                                + "=-1: challenges are answered on the application's own connectors too.");
            }
        }
    }
}
