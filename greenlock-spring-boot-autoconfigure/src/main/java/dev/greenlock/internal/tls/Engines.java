package dev.greenlock.internal.tls;

import java.security.GeneralSecurityException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.TrustManager;

/** Makes the TLS engines of one port. This is all that depends on the TLS implementation. */
public interface Engines {

    static Engines of(Settings settings, Clock clock) throws GeneralSecurityException {
        return new JsseEngines(settings, clock);
    }

    /**
     * A server engine that presents the chosen pair and no other, and resumes only sessions made with that name and
     * pair. For a challenge it speaks acme-tls/1, asks for no client certificate and resumes nothing.
     */
    SSLEngine open(ClientHello hello, Choice.Serve choice);

    /** To be called when an engine's connection has closed. */
    void release(SSLEngine engine);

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
            int sessionCacheSize) {}
}
