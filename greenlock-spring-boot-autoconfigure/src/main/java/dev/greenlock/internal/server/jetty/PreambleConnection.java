package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.proxy.ProxyDecision;
import dev.greenlock.internal.proxy.ProxyProtocol;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.ProxyConnectionFactory;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * Reads a connection's first bytes and any PROXY header among them, and then gives way to the connection that serves
 * it. Jetty runs one {@link #onFillable} at a time, but may close it from another thread.
 */
abstract class PreambleConnection extends AbstractConnection implements Connection.UpgradeTo {

    private static final int FIRST_BUFFER = 2048;

    final HandshakeDeadline deadline;

    private final int maxBytes;
    private @Nullable ProxyProtocol proxy;
    private EndPoint client;

    /** Begins at index 0, and grows at its limit. */
    private ByteBuffer received = BufferUtil.allocate(FIRST_BUFFER);

    /** @param proxy null on a port that reads no header */
    PreambleConnection(
            Connector connector, EndPoint socket, @Nullable ProxyProtocol proxy, long timeoutMillis, int maxBytes) {
        super(socket, connector.getExecutor());
        this.deadline = new HandshakeDeadline(connector.getScheduler(), socket, timeoutMillis);
        this.maxBytes = maxBytes;
        this.proxy = proxy;
        this.client = socket;
    }

    /**
     * Goes on with what has come after any header.
     *
     * @param client the socket, with the addresses from the header
     */
    abstract void advance(ByteBuffer received, EndPoint client) throws IOException;

    /** How many bytes may be taken from the socket at once. */
    int maxRead() {
        return maxBytes;
    }

    /** For a connection factory that the application has put ahead of ours. */
    @Override
    public void onUpgradeTo(ByteBuffer buffer) {
        received = BufferUtil.ensureCapacity(received, buffer.remaining());
        BufferUtil.append(received, buffer);
    }

    @Override
    public void onOpen() {
        super.onOpen();
        // The first bytes have often come already, and then a turn of the selector is saved.
        process(!received.hasRemaining());
    }

    @Override
    public void onFillable() {
        process(true);
    }

    private void process(boolean read) {
        try {
            if (read && !receive()) {
                close();
            } else if (proxy == null || readHeader(proxy)) {
                advance(received, client);
            }
        } catch (IOException | RuntimeException e) {
            getEndPoint().close(e);
        }
    }

    /** False when the client has left, or has sent more than a preamble may take. */
    private boolean receive() throws IOException {
        int length = received.limit();
        if (length == received.capacity()) {
            if (length >= maxBytes) {
                return false;
            }
            received = BufferUtil.ensureCapacity(received, Math.min(2 * length, maxBytes));
        }
        int room = Math.min(received.capacity() - length, maxRead());
        int filled = getEndPoint()
                .fill(received.duplicate().clear().slice(length, room).limit(0));
        received.limit(length + Math.max(0, filled));
        return filled >= 0;
    }

    /** True once the bytes that are left are the client's own. */
    private boolean readHeader(ProxyProtocol protocol) {
        ProxyDecision decision = received.hasRemaining()
                ? protocol.read(received, getEndPoint().getRemoteSocketAddress())
                : ProxyDecision.Status.INCOMPLETE;
        if (decision == ProxyDecision.Status.INCOMPLETE) {
            // Until its first byte, a plain connection is only idle.
            if (received.hasRemaining()) {
                deadline.start();
            }
            fillInterested();
            return false;
        }
        if (decision == ProxyDecision.Status.REFUSED) {
            close();
            return false;
        }
        if (decision instanceof ProxyDecision.Header header) {
            received.position(header.length()).compact().flip();
            if (header.source() != null) {
                client = new ProxyConnectionFactory.ProxyEndPoint(client, header.destination(), header.source());
            }
        }
        proxy = null;
        return true;
    }

    /** Jetty's own would wait for the client to close its side. */
    @Override
    public void onFillInterestedFailed(Throwable cause) {
        getEndPoint().close(cause);
    }

    /** Jetty also calls it when this connection gives way to the next. */
    @Override
    public void onClose(@Nullable Throwable cause) {
        if (!getEndPoint().isOpen()) {
            deadline.stop();
        }
        super.onClose(cause);
    }
}
