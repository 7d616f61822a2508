package dev.greenlock.internal.server.tomcat;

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

    ParkingNioEndpoint endpoint() {
        return endpoint;
    }
}
