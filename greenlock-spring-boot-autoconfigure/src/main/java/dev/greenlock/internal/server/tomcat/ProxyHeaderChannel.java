package dev.greenlock.internal.server.tomcat;

import static java.nio.channels.SelectionKey.OP_READ;

import dev.greenlock.internal.proxy.ProxyProtocol;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.concurrent.TimeUnit;
import org.apache.tomcat.util.net.NioChannel;
import org.apache.tomcat.util.net.NioEndpoint.NioSocketWrapper;
import org.apache.tomcat.util.net.SocketBufferHandler;
import org.jspecify.annotations.Nullable;

/**
 * A connection without TLS whose handshake is the PROXY header, if it has one. It reads into Tomcat's own buffer, where
 * the request's first bytes stay for the HTTP parser.
 */
final class ProxyHeaderChannel extends NioChannel {

    private static final int DONE = 0;
    private static final int CLOSE = -1;

    private final ParkingNioEndpoint endpoint;
    private final long headerMillis;
    private volatile boolean complete;
    private long firstByteAt;

    ProxyHeaderChannel(SocketBufferHandler buffers, ParkingNioEndpoint endpoint, long headerMillis) {
        super(buffers);
        buffers.expand(ProxyProtocol.MAX_BYTES);
        this.endpoint = endpoint;
        this.headerMillis = headerMillis;
    }

    @Override
    public void reset(@Nullable SocketChannel socket, @Nullable NioSocketWrapper wrapper) throws IOException {
        super.reset(socket, wrapper);
        complete = false;
    }

    @Override
    public boolean isHandshakeComplete() {
        return complete;
    }

    @Override
    public int handshake(boolean read, boolean write) throws IOException {
        SocketChannel socket = sc;
        // Another thread may have closed the connection.
        if (socket == null || !(socketWrapper instanceof ProxiedSocketWrapper wrapper)) {
            return CLOSE;
        }
        bufHandler.configureReadBufferForWrite();
        ByteBuffer received = bufHandler.getReadBuffer();
        boolean silentSoFar = received.position() == 0;
        if (socket.read(received) < 0) {
            return CLOSE;
        }
        if (received.position() == 0) {
            return OP_READ;
        }
        if (silentSoFar) {
            // Until now it was an idle connection, such as browsers open ahead of need.
            firstByteAt = System.nanoTime();
            wrapper.updateLastRead();
            wrapper.setReadTimeout(headerMillis);
        }
        return switch (wrapper.consumeHeader(received)) {
            case REFUSED -> CLOSE;
            // The poller closes a silent peer. This catches one that keeps it busy.
            case INCOMPLETE ->
                TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - firstByteAt) > headerMillis ? CLOSE : OP_READ;
            case ABSENT -> {
                wrapper.setReadTimeout(endpoint.getConnectionTimeout());
                complete = true;
                yield DONE;
            }
        };
    }
}
