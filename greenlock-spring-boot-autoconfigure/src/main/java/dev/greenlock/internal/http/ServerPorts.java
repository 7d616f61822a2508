package dev.greenlock.internal.http;

import java.util.concurrent.CompletableFuture;

/** The ports that the application's own server has bound, also where 0 was asked for. */
public final class ServerPorts {

    private final CompletableFuture<Void> listening = new CompletableFuture<>();
    private volatile int https = -1;
    private volatile int http = -1;

    /** The HTTPS port; -1 before it is bound, and with {@code server.ssl.enabled=false}. */
    public int https() {
        return https;
    }

    /** The plain port; -1 before it is bound, and where there is none. */
    public int http() {
        return http;
    }

    /** Completes when both ports accept connections. Never does where no server starts, as in a mock environment. */
    public CompletableFuture<Void> listening() {
        return listening.copy();
    }

    /** For the server to call. */
    public void opened(int https, int http) {
        this.https = https;
        this.http = http;
        listening.complete(null);
    }
}
