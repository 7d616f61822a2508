package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.support.SettingException;
import org.apache.catalina.connector.Connector;
import org.apache.coyote.http11.Http11NioProtocol;

/** HTTP over a {@link ParkingNioEndpoint}. Tomcat creates it by its class name. */
public final class ParkingNioProtocol extends Http11NioProtocol {

    private final ParkingNioEndpoint endpoint;

    public ParkingNioProtocol() {
        this(new ParkingNioEndpoint());
    }

    private ParkingNioProtocol(ParkingNioEndpoint endpoint) {
        super(endpoint);
        this.endpoint = endpoint;
    }

    /** The endpoint of a connector that was asked to use this protocol. */
    static ParkingNioEndpoint endpointOf(Connector connector, String portProperty) {
        if (connector.getProtocolHandler() instanceof ParkingNioProtocol protocol) {
            return protocol.endpoint;
        }
        throw new SettingException(
                "The connector of " + portProperty + " was given the protocol "
                        + connector.getProtocolHandlerClassName() + ", but Greenlock needs its own.",
                "Remove the call to setProtocol from the application's WebServerFactoryCustomizer.");
    }

    ParkingNioEndpoint endpoint() {
        return endpoint;
    }
}
