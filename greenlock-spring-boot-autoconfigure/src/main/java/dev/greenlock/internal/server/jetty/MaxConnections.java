package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.support.ConnectionLimit;
import dev.greenlock.internal.support.SettingException;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Server;
import org.springframework.util.ClassUtils;

/** {@code server.jetty.max-connections}, which Boot sets up for the main connector alone. */
final class MaxConnections {

    private static final String PROPERTY = "server.jetty.max-connections";
    private static final String COUNTS_SOCKETS = "org.eclipse.jetty.server.NetworkConnectionLimit";
    private static final String COUNTS_PROTOCOLS = "org.eclipse.jetty.server.ConnectionLimit";

    static final ConnectionLimit NONE = new ConnectionLimit(-1, PROPERTY);

    private MaxConnections() {}

    static ConnectionLimit of(Server server) {
        if (ClassUtils.isPresent(COUNTS_SOCKETS, Server.class.getClassLoader())) {
            return SocketLimits.find(server);
        }
        if (server.getBeans().stream()
                .anyMatch(bean -> bean.getClass().getName().equals(COUNTS_PROTOCOLS))) {
            throw new SettingException(
                    PROPERTY + " is set, but Jetty " + Server.getVersion()
                            + " loses count of connections that use TLS.",
                    "Upgrade to the latest Spring Boot 3.5, or remove the property.");
        }
        return NONE;
    }

    /** A count of its own, so that a full HTTPS port does not keep the CA out. */
    static void apply(ConnectionLimit limit, Connector connector) {
        if (limit.max() > 0) {
            SocketLimits.add(limit.max(), connector);
        }
    }

    /** Apart, because the Jetty of Boot 3.5.0 lacks the class. */
    private static final class SocketLimits {

        static ConnectionLimit find(Server server) {
            return server.getBeans(NetworkConnectionLimit.class).stream()
                    .map(NetworkConnectionLimit::getMaxNetworkConnectionCount)
                    .min(Integer::compare)
                    .map(max -> new ConnectionLimit(max, PROPERTY))
                    .orElse(NONE);
        }

        static void add(int max, Connector connector) {
            connector.getServer().addBean(new NetworkConnectionLimit(max, connector));
        }
    }
}
