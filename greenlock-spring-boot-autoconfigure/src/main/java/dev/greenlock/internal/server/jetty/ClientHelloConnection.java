package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.tls.ClientHello;
import dev.greenlock.internal.tls.ClientHelloReader;
import dev.greenlock.internal.tls.HandshakeDecision;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import org.eclipse.jetty.io.AbstractEndPoint;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.util.BufferUtil;
import org.jspecify.annotations.Nullable;

/**
 * Reads the ClientHello, and waits for the choice of certificate with no thread held. While it waits it stays
 * interested in reading, which is how a client that leaves is noticed.
 */
final class ClientHelloConnection extends PreambleConnection {

    private final ParkingSslConnectionFactory factory;
    private final Connector connector;
    private final ClientHelloReader reader = new ClientHelloReader();
    private volatile @Nullable CompletableFuture<HandshakeDecision> decision;

    ClientHelloConnection(
            ParkingSslConnectionFactory factory, Connector connector, EndPoint socket, @Nullable ProxyProtocol proxy) {
        super(connector, socket, proxy, factory.context().handshakeMillis(), ClientHelloReader.MAX_BYTES);
        this.factory = factory;
        this.connector = connector;
    }

    @Override
    public void onOpen() {
        deadline.start();
        super.onOpen();
    }

    @Override
    void advance(ByteBuffer received, EndPoint client) throws IOException {
        CompletableFuture<HandshakeDecision> pending = decision;
        if (pending != null) {
            proceed(pending, received, client);
            return;
        }
        switch (reader.read(received.duplicate().position(received.limit()))) {
            case INCOMPLETE -> fillInterested();
            case PLAIN_HTTP -> refuse(ClientHelloReader.useHttpsResponse());
            case MALFORMED -> refuse(HandshakeDecision.Alert.DECODE_ERROR.toRecord());
            case COMPLETE -> proceed(select(client), received, client);
        }
    }

    private CompletableFuture<HandshakeDecision> select(EndPoint client) {
        ClientHello hello = reader.hello();
        CompletableFuture<HandshakeDecision> pending =
                factory.context().selector().select(hello, () -> localAddress(client), factory.connectionLimit());
        decision = pending;
        if (!pending.isDone()) {
            if (!hello.isChallenge()) {
                deadline.stop();
            }
            pending.thenRun(this::wake);
            if (!client.isOpen()) {
                pending.cancel(false);
            }
        }
        return pending;
    }

    private void proceed(CompletableFuture<HandshakeDecision> pending, ByteBuffer received, EndPoint client)
            throws IOException {
        if (!pending.isDone()) {
            fillInterested();
            // A decision that came just now may have found no one to wake.
            if (pending.isDone()) {
                wake();
            }
        } else if (pending.join() instanceof HandshakeDecision.Serve serve) {
            socket().notIdle();
            deadline.start();
            factory.startHandshake(connector, client, reader.hello(), serve, received, deadline);
        } else {
            refuse(((HandshakeDecision.Alert) pending.join()).toRecord());
        }
    }

    /** As if bytes had come. Jetty gives the pending read to this or to the selector, never to both. */
    private void wake() {
        try {
            getExecutor().execute(() -> {
                if (getEndPoint().getConnection() == this) {
                    socket().getFillInterest().fillable();
                }
            });
        } catch (RejectedExecutionException e) {
            getEndPoint().close(e);
        }
    }

    /** Nothing has been sent yet, so the few bytes fit the socket's buffer. */
    private void refuse(ByteBuffer answer) throws IOException {
        getEndPoint().flush(answer);
        // Bytes left unread would make the close a reset, which can overtake the answer.
        getEndPoint().fill(BufferUtil.allocate(16 * 1024));
        close();
    }

    private AbstractEndPoint socket() {
        EndPoint endPoint = getEndPoint();
        while (!(endPoint instanceof AbstractEndPoint socket)) {
            endPoint = ((EndPoint.Wrapper) endPoint).unwrap();
        }
        return socket;
    }

    private static @Nullable String localAddress(EndPoint client) {
        return client.getLocalSocketAddress() instanceof InetSocketAddress local && !local.isUnresolved()
                ? local.getAddress().getHostAddress()
                : null;
    }

    /** The core times the wait for a certificate. */
    @Override
    public boolean onIdleExpired(TimeoutException timeout) {
        return decision == null;
    }

    @Override
    public void onClose(@Nullable Throwable cause) {
        CompletableFuture<HandshakeDecision> pending = decision;
        if (pending != null && !pending.isDone()) {
            pending.cancel(false);
        }
        super.onClose(cause);
    }
}
