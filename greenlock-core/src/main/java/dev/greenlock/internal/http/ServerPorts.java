package dev.greenlock.internal.http;

import java.util.concurrent.CompletableFuture;

/** The ports that the application's own server has bound, also where 0 was asked for. */
public final class ServerPorts {

    private final CompletableFuture<Void> ready = new CompletableFuture<>();
    private volatile int https = -1;
    private volatile int http = -1;
    private volatile boolean needsClientCertificate;

    /** For an application that has no web server. */
    public static ServerPorts none() {
        ServerPorts ports = new ServerPorts();
        ports.opened(-1, -1);
        return ports;
    }

    /** The HTTPS port; -1 before it is bound, and with {@code server.ssl.enabled=false}. */
    public int https() {
        return https;
    }

    /** The plain port; -1 before it is bound, and where there is none. */
    public int http() {
        return http;
    }

    /**
     * Completes when there is no server left to wait for: both ports accept connections, or the application has none.
     * Never does where a server is expected but does not start, as in a mock environment.
     */
    public CompletableFuture<Void> ready() {
        return ready.copy();
    }

    /** Whether the HTTPS port refuses a client without a certificate. */
    boolean needsClientCertificate() {
        return needsClientCertificate;
    }

    /** To be called before the plain port opens. */
    public void setNeedsClientCertificate(boolean needed) {
        needsClientCertificate = needed;
    }

    /** For the server to call. */
    public void opened(int https, int http) {
        this.https = https;
        this.http = http;
        ready.complete(null);
    }
}
