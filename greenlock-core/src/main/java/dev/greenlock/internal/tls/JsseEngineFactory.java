package dev.greenlock.internal.tls;

import java.security.GeneralSecurityException;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.TrustManager;

/**
 * The JDK's engines, from one context and one key manager.
 *
 * <p>JSSE has no session id context, and its own SNI check on resumption misses a client that drops its SNI. It does
 * resume only a session whose endpoint identification algorithm equals the engine's, by ticket or by id, so that field
 * carries the session's scope. {@link ClientTrustManager} hides it from the trust manager, its only other reader.
 */
final class JsseEngineFactory implements SslEngineFactory {

    private final Settings settings;
    private final String[] protocols;
    private final String[] ciphers;
    private final SessionScopes scopes;
    private final ConnectionKeyManager keys = ConnectionKeyManager.matchingKeyType();
    private final SSLContext context = SSLContext.getInstance("TLS");

    JsseEngineFactory(Settings settings, Clock clock) throws GeneralSecurityException {
        this.settings = settings;
        this.protocols = settings.protocols().toArray(String[]::new);
        this.ciphers = settings.ciphers().toArray(String[]::new);
        this.scopes = new SessionScopes(settings.sessionTimeout(), clock);
        context.init(new KeyManager[] {keys}, new TrustManager[] {ClientTrustManager.of(settings.trust())}, null);
        SSLSessionContext sessions = context.getServerSessionContext();
        // To JSSE, zero means for ever.
        sessions.setSessionTimeout((int) Math.max(1, settings.sessionTimeout().toSeconds()));
        if (settings.sessionCacheSize() >= 0) {
            sessions.setSessionCacheSize(settings.sessionCacheSize());
        }
    }

    @Override
    public SSLEngine open(ClientHello hello, HandshakeDecision.Serve decision) {
        SSLEngine engine = context.createSSLEngine();
        engine.setUseClientMode(false);
        engine.setSSLParameters(hello.isChallenge() ? challengeParameters() : clientParameters(hello, decision));
        keys.assign(engine, decision.certifiedKey());
        return engine;
    }

    @Override
    public void release(SSLEngine engine) {
        keys.release(engine);
    }

    /** With the JVM's own protocols and ciphers: what the application demands of visitors, the CA may not speak. */
    private SSLParameters challengeParameters() {
        SSLParameters parameters = new SSLParameters();
        parameters.setApplicationProtocols(new String[] {ClientHello.ACME_TLS});
        parameters.setEndpointIdentificationAlgorithm(scopes.unique());
        return parameters;
    }

    private SSLParameters clientParameters(ClientHello hello, HandshakeDecision.Serve decision) {
        SSLParameters parameters = settings.parameters();
        parameters.setCipherSuites(ciphers);
        parameters.setProtocols(protocols);
        parameters.setEndpointIdentificationAlgorithm(scopes.of(decision));
        // With none in common there is no ALPN, and so HTTP/1.1; offering ours would fail the handshake.
        List<String> common = new ArrayList<>(settings.applicationProtocols());
        common.retainAll(hello.protocols());
        parameters.setApplicationProtocols(common.toArray(String[]::new));
        return parameters;
    }
}
