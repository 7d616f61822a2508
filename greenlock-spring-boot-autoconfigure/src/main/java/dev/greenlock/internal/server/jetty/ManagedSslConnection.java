package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.tls.ClientHello;
import dev.greenlock.internal.tls.SslEngineFactory;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;

/** Jetty's TLS connection over one of our engines, which it feeds the ClientHello that was read before it began. */
final class ManagedSslConnection extends SslConnection {

    private final SslEngineFactory engines;
    private final boolean hasSni;
    private final AtomicBoolean released = new AtomicBoolean();

    /** Jetty's own hand-over takes one record's worth, and a hello may be longer. Guarded by Jetty's lock. */
    private @Nullable ByteBuffer readAhead;

    /** Whether the handshake has ended and Jetty has yet to be told. Guarded by Jetty's lock. */
    private boolean endUnreported;

    ManagedSslConnection(
            SslConnectionFactory factory,
            Connector connector,
            EndPoint client,
            SslEngineFactory engines,
            SSLEngine engine,
            ClientHello hello,
            ByteBuffer readAhead) {
        super(
                connector.getByteBufferPool(),
                connector.getExecutor(),
                factory.getSslContextFactory(),
                client,
                engine,
                factory.isDirectBuffersForEncryption(),
                factory.isDirectBuffersForDecryption());
        this.engines = engines;
        this.hasSni = hello.serverName() != null;
        this.readAhead = readAhead;
        setRenegotiationAllowed(factory.getSslContextFactory().isRenegotiationAllowed());
        setRenegotiationLimit(factory.getSslContextFactory().getRenegotiationLimit());
    }

    boolean hasSni() {
        return hasSni;
    }

    @Override
    protected int networkFill(ByteBuffer input) throws IOException {
        ByteBuffer ahead = readAhead;
        if (ahead == null) {
            return super.networkFill(input);
        }
        int filled = BufferUtil.append(input, ahead);
        if (!ahead.hasRemaining()) {
            readAhead = null;
        }
        return filled;
    }

    /**
     * BoringSSL reports the end of a handshake one call late, which may find nothing to read, or a record that needs a
     * larger buffer. Jetty overlooks it in a result that made no progress; the count is used for nothing else.
     */
    @Override
    protected SSLEngineResult unwrap(SSLEngine engine, ByteBuffer input, ByteBuffer output) throws SSLException {
        SSLEngineResult result = super.unwrap(engine, input, output);
        endUnreported |= result.getHandshakeStatus() == HandshakeStatus.FINISHED;
        // Jetty grows its buffer only at the first overflow, and then calls again.
        if (!endUnreported || result.getStatus() == Status.CLOSED || result.getStatus() == Status.BUFFER_OVERFLOW) {
            return result;
        }
        endUnreported = false;
        return new SSLEngineResult(
                Status.OK, HandshakeStatus.FINISHED, Math.max(1, result.bytesConsumed()), result.bytesProduced());
    }

    @Override
    public void onClose(@Nullable Throwable cause) {
        try {
            super.onClose(cause);
        } finally {
            releaseEngine();
        }
    }

    void releaseEngine() {
        if (released.compareAndSet(false, true)) {
            engines.release(getSSLEngine());
        }
    }
}
