package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.server.PlainPort;
import dev.greenlock.internal.support.ConnectionLimit;
import java.lang.reflect.Method;
import java.util.List;
import org.apache.catalina.connector.Connector;
import org.apache.coyote.AbstractProtocol;
import org.apache.coyote.http11.AbstractHttp11Protocol;
import org.apache.tomcat.util.threads.VirtualThreadExecutor;
import org.springframework.util.ReflectionUtils;

/** The plain port. It has the main port's address and limits, but workers of its own, kept free for the CA. */
final class PlainConnector {

    private static final int MIN_WORKERS = 8;

    private static final List<String> COPIED_PROPERTIES = List.of(
            "acceptCount",
            "compressibleMimeType",
            "compression",
            "compressionMinSize",
            "connectionTimeout",
            "keepAliveTimeout",
            "maxConnections",
            "maxHttpRequestHeaderSize",
            "maxHttpResponseHeaderSize",
            "maxSwallowSize",
            "relaxedPathChars",
            "relaxedQueryChars",
            "server");

    private final ParkingNioProtocol protocol = new ParkingNioProtocol();
    private final Connector connector = new Connector(protocol);

    PlainConnector(int port) {
        protocol.endpoint().setPortProperty(PlainPort.PROPERTY);
        connector.setPort(port);
        connector.setThrowOnFailure(true);
    }

    Connector connector() {
        return connector;
    }

    ConnectionLimit connectionLimit() {
        return protocol.endpoint().connectionLimit();
    }

    /** To be called once the main port is bound. Until then Tomcat reports a limit of 1, which means no keep-alive. */
    void copyKeepAliveLimitFrom(Connector main) {
        if (main.getProtocolHandler() instanceof AbstractHttp11Protocol<?> other) {
            protocol.setMaxKeepAliveRequests(other.getMaxKeepAliveRequests());
        }
    }

    /** To be called once every customizer has had its turn with the main connector. */
    void copySettingsFrom(Connector main) {
        for (String property : COPIED_PROPERTIES) {
            Object value = main.getProperty(property);
            if (value != null) {
                connector.setProperty(property, value.toString());
            }
        }
        connector.setURIEncoding(main.getURIEncoding());
        connector.setMaxPostSize(main.getMaxPostSize());
        connector.setMaxParameterCount(main.getMaxParameterCount());
        copyIfKnown("MaxPartCount", main);
        copyIfKnown("MaxPartHeaderSize", main);
        connector.setEncodedSolidusHandling(main.getEncodedSolidusHandling());
        if (main.getProtocolHandler() instanceof AbstractProtocol<?> other) {
            protocol.setAddress(other.getAddress());
            // An executor from outside reports no size.
            int workers =
                    Math.max(MIN_WORKERS, other.getMaxThreads() > 0 ? other.getMaxThreads() : protocol.getMaxThreads());
            protocol.setMaxThreads(workers);
            protocol.setMinSpareThreads(1);
            if (other.getExecutor() instanceof VirtualThreadExecutor virtual) {
                protocol.setExecutor(virtual);
            }
        }
    }

    /** For limits that came with Tomcat 10.1.42. Boot 3.5.0 has the release before. */
    private void copyIfKnown(String limit, Connector main) {
        Method getter = ReflectionUtils.findMethod(Connector.class, "get" + limit);
        Method setter = ReflectionUtils.findMethod(Connector.class, "set" + limit, int.class);
        if (getter != null && setter != null) {
            ReflectionUtils.invokeMethod(setter, connector, ReflectionUtils.invokeMethod(getter, main));
        }
    }
}
