package dev.greenlock.internal.autoconfigure.properties;

import dev.greenlock.internal.tls.TlsEngine;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;

/** TLS handshakes. Protocols, ciphers and client authentication are under server.ssl. */
@ConfigurationProperties("greenlock.tls")
public class TlsProperties {

    /**
     * Name whose certificate is served to clients that send no SNI. By default, the first IP address of any site, or
     * else the first site.
     */
    private @Nullable String defaultName;

    /** How long a client has for its whole handshake, not counting the wait for a first certificate. */
    private Duration handshakeTimeout = Duration.ofSeconds(30);

    /** Longest time for which a TLS session can be resumed, up to 7 days. 0 turns resumption off. */
    private Duration sessionTimeout = Duration.ofHours(24);

    /** Whether a session resumes on every instance that shares the store, which then holds the ticket keys. Only on boringssl. */
    private boolean shareSessions = true;

    /** TLS implementation. boringssl needs greenlock-spring-boot-starter-boringssl. */
    private TlsEngine engine = TlsEngine.JSSE;

    public @Nullable String getDefaultName() {
        return defaultName;
    }

    public void setDefaultName(@Nullable String defaultName) {
        this.defaultName = defaultName;
    }

    public Duration getHandshakeTimeout() {
        return handshakeTimeout;
    }

    public void setHandshakeTimeout(Duration handshakeTimeout) {
        this.handshakeTimeout = handshakeTimeout;
    }

    public Duration getSessionTimeout() {
        return sessionTimeout;
    }

    public void setSessionTimeout(Duration sessionTimeout) {
        this.sessionTimeout = sessionTimeout;
    }

    public boolean isShareSessions() {
        return shareSessions;
    }

    public void setShareSessions(boolean shareSessions) {
        this.shareSessions = shareSessions;
    }

    public TlsEngine getEngine() {
        return engine;
    }

    public void setEngine(TlsEngine engine) {
        this.engine = engine;
    }
}
