package dev.greenlock.internal.server.tomcat;

import java.util.List;
import org.apache.catalina.connector.Connector;
import org.apache.coyote.AbstractProtocol;
import org.apache.tomcat.util.threads.VirtualThreadExecutor;

/** The plain port. It has the main port's address and limits, but workers of its own, kept free for the CA. */
final class PlainConnector {

    static final String PROPERTY = "greenlock.http.port";

    private static final int LEAST_WORKERS = 8;

    private static final List<String> SHARED = List.of(
            "acceptCount",
            "compressibleMimeType",
            "compression",
            "compressionMinSize",
            "connectionTimeout",
            "keepAliveTimeout",
            "maxConnections",
            "maxHttpRequestHeaderSize",
            "maxHttpResponseHeaderSize",
            "maxKeepAliveRequests",
            "maxSwallowSize",
            "relaxedPathChars",
            "relaxedQueryChars",
            "server");

    private final ParkingNioProtocol protocol = new ParkingNioProtocol();
    private final Connector connector = new Connector(protocol);
    private volatile int workers = LEAST_WORKERS;

    PlainConnector(int port) {
        protocol.endpoint().setPortProperty(PROPERTY);
        connector.setPort(port);
        connector.setThrowOnFailure(true);
    }

    Connector connector() {
        return connector;
    }

    /** How many workers may wait for something other than a challenge. */
    int spareWorkers() {
        return workers / 2;
    }

    /** To be called once every customizer has had its turn with the main connector. */
    void follow(Connector main) {
        for (String property : SHARED) {
            Object value = main.getProperty(property);
            if (value != null) {
                connector.setProperty(property, value.toString());
            }
        }
        connector.setURIEncoding(main.getURIEncoding());
        connector.setMaxPostSize(main.getMaxPostSize());
        connector.setMaxParameterCount(main.getMaxParameterCount());
        connector.setMaxPartCount(main.getMaxPartCount());
        connector.setMaxPartHeaderSize(main.getMaxPartHeaderSize());
        connector.setEncodedSolidusHandling(main.getEncodedSolidusHandling());
        if (main.getProtocolHandler() instanceof AbstractProtocol<?> other) {
            protocol.setAddress(other.getAddress());
            // An executor from outside reports no size.
            workers = Math.max(
                    LEAST_WORKERS, other.getMaxThreads() > 0 ? other.getMaxThreads() : protocol.getMaxThreads());
            protocol.setMaxThreads(workers);
            protocol.setMinSpareThreads(1);
            if (other.getExecutor() instanceof VirtualThreadExecutor virtual) {
                protocol.setExecutor(virtual);
            }
        }
    }
}
