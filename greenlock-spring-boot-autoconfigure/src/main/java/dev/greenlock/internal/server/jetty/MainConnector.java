package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.support.ConnectionLimit;
import dev.greenlock.internal.support.SettingException;
import java.util.List;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.ProxyConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;

/** The connector that Boot makes, with our connection factory first in it. */
record MainConnector(ServerConnector connector, ConnectionFactory ours, String portProperty) {

    /** To be called before any other customizer. */
    static ServerConnector find(Server server, String portProperty) {
        if (server.getConnectors().length > 0
                && server.getConnectors()[0] instanceof ServerConnector connector
                && connector.getConnectionFactory(SslConnectionFactory.class) == null) {
            return connector;
        }
        throw replaced(portProperty);
    }

    /**
     * To be called after the application's customizers.
     *
     * @return how many connections the port takes
     */
    ConnectionLimit check() {
        Server server = connector.getServer();
        if (!List.of(server.getConnectors()).contains(connector)
                || !connector.getConnectionFactories().contains(ours)
                || connector.getConnectionFactory(HttpConnectionFactory.class) == null) {
            throw replaced(portProperty);
        }
        ConnectionLimit limit = MaxConnections.of(server);
        if (ours instanceof ParkingSslConnectionFactory parking) {
            parking.setConnectionLimit(limit);
        }
        return limit;
    }

    /** Jetty's own reader believes every peer. */
    void checkProxyProtocol(ProxyProtocol proxy) {
        if (proxy.isOn() && connector.getConnectionFactory(ProxyConnectionFactory.class) != null) {
            throw new SettingException(
                    "greenlock.proxy-protocol.trusted is set, but the application's ProxyConnectionFactory on "
                            + portProperty + " would believe a header from any peer.",
                    "Remove the ProxyConnectionFactory from the application's JettyServerCustomizer.");
        }
    }

    private static SettingException replaced(String portProperty) {
        return new SettingException(
                "The application replaces Jetty's connector for " + portProperty
                        + " or its connection factories, but Greenlock needs its own.",
                "Have the application's JettyServerCustomizer change the connector that it finds, and add others with"
                        + " addConnector.");
    }
}
