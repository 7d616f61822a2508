package dev.greenlock.internal.server.jetty;

import java.io.IOException;
import java.security.cert.X509Certificate;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSession;
import org.eclipse.jetty.io.AbstractConnection;
import org.eclipse.jetty.io.ssl.SslConnection;
import org.eclipse.jetty.io.ssl.SslHandshakeListener;
import org.eclipse.jetty.server.ConnectionFactory;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.util.BufferUtil;
import org.eclipse.jetty.util.ssl.X509;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/**
 * Sees the handshake through, and gives way to the protocol that it has chosen. Jetty's own ALPN step knows only the
 * JDK's engine, and would take the choice from ours.
 */
final class HandshakeConnection extends AbstractConnection implements SslHandshakeListener {

    private final Connector connector;
    private final SSLEngine engine;
    private final boolean challenge;
    private final X509Certificate certificate;
    private final HandshakeDeadline deadline;
    private volatile boolean finished;

    HandshakeConnection(
            Connector connector,
            SslConnection tls,
            boolean challenge,
            X509Certificate certificate,
            HandshakeDeadline deadline) {
        super(tls.getSslEndPoint(), connector.getExecutor());
        this.connector = connector;
        this.engine = tls.getSSLEngine();
        this.challenge = challenge;
        this.certificate = certificate;
        this.deadline = deadline;
    }

    @Override
    public void onOpen() {
        super.onOpen();
        onFillable();
    }

    @Override
    public void onFillable() {
        try {
            // Jetty keeps any request that comes with the handshake's last message.
            if (getEndPoint().fill(BufferUtil.EMPTY_BUFFER) < 0 || (finished && challenge)) {
                close();
            } else if (finished) {
                serve();
            } else {
                fillInterested();
            }
        } catch (IOException | RuntimeException e) {
            getEndPoint().close(e);
        }
    }

    @Override
    public void handshakeSucceeded(Event event) {
        finished = true;
    }

    private void serve() {
        SSLSession session = engine.getSession();
        // BoringSSL forgets the certificate of a resumed session, and Jetty's check of the Host would refuse it.
        if (session.getLocalCertificates() == null) {
            session.putValue(SecureRequestCustomizer.X509_ATTRIBUTE, new X509(null, certificate));
        }
        String chosen = engine.getApplicationProtocol();
        ConnectionFactory next =
                connector.getConnectionFactory(StringUtils.hasLength(chosen) ? chosen : SecureConnector.HTTP_1);
        getEndPoint().upgrade(next.newConnection(connector, getEndPoint()));
    }

    @Override
    public void onFillInterestedFailed(Throwable cause) {
        getEndPoint().close(cause);
    }

    /** Jetty also calls it when this connection gives way to the next. */
    @Override
    public void onClose(@Nullable Throwable cause) {
        deadline.stop();
        super.onClose(cause);
    }
}
