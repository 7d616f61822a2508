package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.proxy.ProxyProtocol;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.function.Supplier;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.util.BufferUtil;

/** Reads any PROXY header on a port without TLS, ahead of HTTP/1.1. */
final class ProxyHeaderConnectionFactory extends AbstractConnectionFactory {

    /** Jetty silently drops what it is handed beyond its request buffer, so little is read at a time. */
    private static final int MAX_READ = 512;

    private final Supplier<ProxyProtocol> proxy;
    private final long timeoutMillis;

    ProxyHeaderConnectionFactory(Supplier<ProxyProtocol> proxy, Duration timeout) {
        super("greenlock");
        this.proxy = proxy;
        this.timeoutMillis = timeout.toMillis();
    }

    @Override
    public Connection newConnection(Connector connector, EndPoint socket) {
        return configure(new HeaderConnection(connector, socket), connector, socket);
    }

    private final class HeaderConnection extends PreambleConnection implements Connection.UpgradeFrom {

        private final Connector connector;
        private ByteBuffer request = BufferUtil.EMPTY_BUFFER;

        HeaderConnection(Connector connector, EndPoint socket) {
            super(connector, socket, proxy.get(), timeoutMillis, ProxyProtocol.MAX_BYTES);
            this.connector = connector;
        }

        @Override
        int maxRead() {
            return MAX_READ;
        }

        @Override
        void advance(ByteBuffer received, EndPoint client) {
            deadline.stop();
            request = received;
            ConnectionFactory next = connector.getConnectionFactory(findNextProtocol(connector));
            getEndPoint().upgrade(next.newConnection(connector, client));
        }

        @Override
        public ByteBuffer onUpgradeFrom() {
            return request;
        }
    }
}
