package dev.greenlock.internal.server.tomcat;

import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;

import dev.greenlock.internal.tls.ClientHello;
import dev.greenlock.internal.tls.ClientHelloReader;
import dev.greenlock.internal.tls.HandshakeDecision;
import dev.greenlock.internal.tls.SslEngineFactory;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.tomcat.util.buf.ByteBufferUtils;
import org.apache.tomcat.util.net.NioEndpoint.NioSocketWrapper;
import org.apache.tomcat.util.net.SecureNioChannel;
import org.apache.tomcat.util.net.SocketBufferHandler;
import org.apache.tomcat.util.net.SocketEvent;
import org.jspecify.annotations.Nullable;

/**
 * A TLS connection that reads its ClientHello, waits for the choice of certificate with no worker held, and only then
 * starts an engine.
 *
 * <p>While it waits it stays registered for reading, which is how a client that leaves is noticed. The choice wakes it
 * with a write event. Tomcat runs one event of a connection at a time, but may close it from another thread.
 */
final class ParkingChannel extends SecureNioChannel {

    private static final int DONE = 0;
    private static final int CLOSE = -1;

    /** Tomcat does nothing with a result that it does not know. That is undocumented, so ParkingContract pins it. */
    private static final int ALREADY_REGISTERED = -2;

    private final ParkingNioEndpoint endpoint;

    /** Null once the first handshake is over. Tomcat reuses channels, so this is all the state of a connection. */
    private volatile @Nullable HandshakeState handshakeState;

    private final AtomicReference<@Nullable Runnable> release = new AtomicReference<>();

    private static final class HandshakeState {
        final long start = System.nanoTime();
        final ClientHelloReader reader = new ClientHelloReader();
        volatile @Nullable CompletableFuture<HandshakeDecision> pending;

        @Nullable
        SslEngineFactory engines;

        long parkedAt;
        long parkedNanos;
        boolean registeredForRead;
    }

    ParkingChannel(SocketBufferHandler buffers, ParkingNioEndpoint endpoint) {
        super(buffers, endpoint);
        this.endpoint = endpoint;
    }

    @Override
    public void reset(@Nullable SocketChannel socket, @Nullable NioSocketWrapper wrapper) throws IOException {
        releaseResources();
        super.reset(socket, wrapper);
        handshakeState = socket == null ? null : new HandshakeState();
    }

    @Override
    public int handshake(boolean read, boolean write) throws IOException {
        HandshakeState state = handshakeState;
        if (state == null) {
            return super.handshake(read, write);
        }
        if (read) {
            state.registeredForRead = false;
        }
        int next;
        try {
            next = advance(state, read);
        } catch (RuntimeException malformed) {
            // Tomcat would log a stack trace for each.
            throw new IOException(malformed);
        }
        if (next != OP_READ) {
            return next;
        }
        // A second registration could bring a second event, in the middle of a request.
        boolean registered = state.registeredForRead;
        state.registeredForRead = true;
        return registered ? ALREADY_REGISTERED : OP_READ;
    }

    private int advance(HandshakeState state, boolean read) throws IOException {
        CompletableFuture<HandshakeDecision> pending = state.pending;
        if (pending == null) {
            return isTimedOut(state) || !receive() ? CLOSE : readProxyHeader(state);
        }
        if (sslEngine != null) {
            return isTimedOut(state) ? CLOSE : continueHandshake(state, read);
        }
        if (read) {
            return receive() ? OP_READ : CLOSE;
        }
        if (!state.reader.hello().isChallenge()) {
            state.parkedNanos = System.nanoTime() - state.parkedAt;
            setTimeouts(allowedMillis(state));
        }
        return startEngine(state, pending.join());
    }

    private int readProxyHeader(HandshakeState state) throws IOException {
        // Another thread may have closed the connection.
        if (!(socketWrapper instanceof ProxiedSocketWrapper wrapper)) {
            return CLOSE;
        }
        return switch (wrapper.consumeHeader(netInBuffer)) {
            case INCOMPLETE -> OP_READ;
            case REFUSED -> CLOSE;
            case ABSENT -> readHello(state, wrapper);
        };
    }

    private int readHello(HandshakeState state, ProxiedSocketWrapper wrapper) throws IOException {
        return switch (state.reader.read(netInBuffer)) {
            case INCOMPLETE -> OP_READ;
            case PLAIN_HTTP -> refuse(ClientHelloReader.useHttpsResponse());
            case MALFORMED -> refuse(HandshakeDecision.Alert.DECODE_ERROR.toRecord());
            case COMPLETE -> select(state, wrapper);
        };
    }

    private int select(HandshakeState state, ProxiedSocketWrapper wrapper) throws IOException {
        ClientHello hello = state.reader.hello();
        CompletableFuture<HandshakeDecision> pending =
                endpoint.tls().selector().select(hello, wrapper::destination, endpoint.connectionLimit());
        state.pending = pending;
        if (pending.isDone()) {
            return startEngine(state, pending.join());
        }
        if (wrapper.isClosed()) {
            pending.cancel(false);
        } else if (!hello.isChallenge()) {
            state.parkedAt = System.nanoTime();
            setTimeouts(-1);
        }
        pending.thenRun(() -> {
            if (!wrapper.isClosed() && !endpoint.processSocket(wrapper, SocketEvent.OPEN_WRITE, true)) {
                wrapper.close();
            }
        });
        return OP_READ;
    }

    /** Takes the place of Tomcat's own SNI step. */
    private int startEngine(HandshakeState state, HandshakeDecision decision) throws IOException {
        if (decision instanceof HandshakeDecision.Alert alert) {
            return refuse(alert.toRecord());
        }
        SslEngineFactory engines = endpoint.tls().engines();
        NioSocketWrapper wrapper = socketWrapper;
        var engine = engines.open(state.reader.hello(), (HandshakeDecision.Serve) decision);
        // Another thread may have closed the connection meanwhile, and found no engine to release.
        Runnable releasing = () -> engines.release(engine);
        boolean held = release.compareAndSet(null, releasing);
        if (!held || wrapper == null || wrapper.isClosed() || handshakeState != state) {
            if (!held || release.compareAndSet(releasing, null)) {
                releasing.run();
            }
            return CLOSE;
        }
        state.engines = engines;
        int packet = engine.getSession().getPacketBufferSize();
        // Netty wants room for a record as it is on the wire before it decrypts one.
        getBufHandler().expand(Math.max(packet, engine.getSession().getApplicationBufferSize()));
        netInBuffer = ByteBufferUtils.expand(netInBuffer, packet);
        netOutBuffer = ByteBufferUtils.expand(netOutBuffer, packet);
        netOutBuffer.position(0).limit(0);
        sslEngine = engine;
        sniComplete = true;
        engine.beginHandshake();
        handshakeStatus = engine.getHandshakeStatus();
        return continueHandshake(state, false);
    }

    private int continueHandshake(HandshakeState state, boolean read) throws IOException {
        int next = super.handshake(read, true);
        // Tomcat would go through the poller and another worker for each record of a flight.
        while (next == OP_WRITE && flush(netOutBuffer)) {
            next = super.handshake(false, true);
        }
        if (next != DONE) {
            return next;
        }
        if (state.reader.hello().isChallenge()) {
            return CLOSE;
        }
        int pendingTicketBytes = Objects.requireNonNull(state.engines).pendingTicketBytes(sslEngine);
        netOutBuffer =
                ByteBufferUtils.expand(netOutBuffer, sslEngine.getSession().getPacketBufferSize() + pendingTicketBytes);
        netOutBuffer.position(0).limit(0);
        handshakeState = null;
        socketWrapper.updateLastRead();
        socketWrapper.updateLastWrite();
        setTimeouts(endpoint.getConnectionTimeout());
        return DONE;
    }

    /** False when the client has left, or has sent more than a hello may take. */
    private boolean receive() throws IOException {
        if (!netInBuffer.hasRemaining()) {
            if (netInBuffer.capacity() >= ClientHelloReader.MAX_BYTES) {
                return false;
            }
            int doubled = Math.min(2 * netInBuffer.capacity(), ClientHelloReader.MAX_BYTES);
            netInBuffer = ByteBufferUtils.expand(netInBuffer, doubled);
        }
        return sc.read(netInBuffer) >= 0;
    }

    /** Nothing has been sent yet, so the few bytes fit the socket's buffer. */
    private int refuse(ByteBuffer answer) throws IOException {
        sc.write(answer);
        return CLOSE;
    }

    /** The poller closes a silent client, counting from the accept. This catches one that keeps it busy. */
    private boolean isTimedOut(HandshakeState state) {
        return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - state.start) > allowedMillis(state);
    }

    private long allowedMillis(HandshakeState state) {
        return endpoint.tls().handshakeMillis() + TimeUnit.NANOSECONDS.toMillis(state.parkedNanos);
    }

    private void setTimeouts(long millis) {
        socketWrapper.setReadTimeout(millis);
        socketWrapper.setWriteTimeout(millis);
    }

    @Override
    public void close() throws IOException {
        try {
            super.close();
        } finally {
            releaseResources();
        }
    }

    /** Tomcat skips {@link #close()} where the socket has closed already, as an interrupt makes it do. */
    @Override
    public void free() {
        releaseResources();
        super.free();
    }

    private void releaseResources() {
        HandshakeState state = handshakeState;
        CompletableFuture<HandshakeDecision> pending = state == null ? null : state.pending;
        if (pending != null) {
            pending.cancel(false);
        }
        Runnable engine = release.getAndSet(null);
        if (engine != null) {
            engine.run();
        }
    }
}
