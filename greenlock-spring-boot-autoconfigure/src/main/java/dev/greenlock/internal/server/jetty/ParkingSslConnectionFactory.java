package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.server.ManagedTls;
import dev.greenlock.internal.server.TlsContext;
import dev.greenlock.internal.support.ConnectionLimit;
import dev.greenlock.internal.tls.ClientHello;
import dev.greenlock.internal.tls.HandshakeDecision;
import dev.greenlock.internal.tls.SslEngineFactory;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.function.Supplier;
import org.eclipse.jetty.io.Connection;
import org.eclipse.jetty.io.EndPoint;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.jspecify.annotations.Nullable;

/** Stands where Jetty's own would, but makes an engine only once it has read the ClientHello and has a certificate. */
final class ParkingSslConnectionFactory extends SslConnectionFactory {

    private final ManagedTls tls;
    private final @Nullable Supplier<ProxyProtocol> proxy;
    private volatile ConnectionLimit connectionLimit = MaxConnections.NONE;

    /** @param proxy null on a port that reads no PROXY header */
    ParkingSslConnectionFactory(
            SslContextFactory.Server settings, ManagedTls tls, @Nullable Supplier<ProxyProtocol> proxy) {
        super(settings, SecureConnector.HTTP_1);
        this.tls = tls;
        this.proxy = proxy;
    }

    TlsContext context() {
        return Objects.requireNonNull(tls.context());
    }

    ConnectionLimit connectionLimit() {
        return connectionLimit;
    }

    void setConnectionLimit(ConnectionLimit connectionLimit) {
        this.connectionLimit = connectionLimit;
    }

    @Override
    public Connection newConnection(Connector connector, EndPoint socket) {
        var connection = new ClientHelloConnection(this, connector, socket, proxy == null ? null : proxy.get());
        return configure(connection, connector, socket);
    }

    /** @param received all that the client has sent */
    void startHandshake(
            Connector connector,
            EndPoint client,
            ClientHello hello,
            HandshakeDecision.Serve serve,
            ByteBuffer received,
            HandshakeDeadline deadline) {
        SslEngineFactory engines = context().engines();
        var connection =
                new ManagedSslConnection(this, connector, client, engines, engines.open(hello, serve), hello, received);
        boolean handedOver = false;
        try {
            var handshake = new HandshakeConnection(
                    connector,
                    connection,
                    hello.isChallenge(),
                    serve.certifiedKey().chain().get(0),
                    deadline);
            connection.addHandshakeListener(handshake);
            connection.getSslEndPoint().setConnection(handshake);
            client.upgrade(configure(connection, connector, client));
            // If another thread closed the socket before that, Jetty has told only the old connection.
            handedOver = client.isOpen();
        } finally {
            if (!handedOver) {
                connection.releaseEngine();
            }
        }
    }
}
