package dev.greenlock.internal.tls;

import java.time.Duration;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.TrustManager;

/** Makes the TLS engines of one port. This is all that depends on the TLS implementation. */
public interface SslEngineFactory {

    /**
     * A server engine that presents the chosen pair and no other, and resumes only sessions made with that name and
     * pair. For a challenge it speaks acme-tls/1, asks for no client certificate and resumes nothing.
     */
    SSLEngine open(ClientHello hello, HandshakeDecision.Serve decision);

    /** After its handshake, how many bytes an engine may put out ahead of its first record, in the same buffer. */
    default int pendingTicketBytes(SSLEngine engine) {
        return 0;
    }

    /** To be called exactly once for each engine, when its connection has closed. It may hold native memory. */
    void release(SSLEngine engine);

    /** To be called when the port closes or gets new settings. Open engines carry on. */
    default void close() {}

    /** Whether clients are asked for a certificate. */
    enum ClientAuth {
        NONE,
        WANT,
        NEED
    }

    /**
     * @param applicationProtocols the ALPN protocols on offer, best first
     * @param trust what checks client certificates; empty for the JVM's trust store
     * @param sessionCacheSize negative for the implementation's default
     */
    record Settings(
            List<String> protocols,
            List<String> ciphers,
            boolean serverCipherOrder,
            List<String> applicationProtocols,
            ClientAuth clientAuth,
            List<TrustManager> trust,
            Duration sessionTimeout,
            int sessionCacheSize) {

        /** New parameters with the cipher order and the client authentication. */
        SSLParameters parameters() {
            SSLParameters parameters = new SSLParameters();
            parameters.setUseCipherSuitesOrder(serverCipherOrder);
            if (clientAuth == ClientAuth.NEED) {
                parameters.setNeedClientAuth(true);
            } else if (clientAuth == ClientAuth.WANT) {
                parameters.setWantClientAuth(true);
            }
            return parameters;
        }
    }
}
