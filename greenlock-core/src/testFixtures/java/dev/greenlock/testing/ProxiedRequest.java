package dev.greenlock.testing;

import java.io.IOException;
import java.time.Instant;
import java.util.Optional;

/** A request that the {@link FaultProxy} has seen, and what has become of it so far. */
public final class ProxiedRequest {

    private final ProxyMessage message;
    private final int connection;
    private final Instant time = Instant.now();
    private volatile Optional<ProxyMessage> pebblesAnswer = Optional.empty();
    private volatile int status;

    ProxiedRequest(ProxyMessage message, int connection) {
        this.message = message;
        this.connection = connection;
    }

    public AcmeEndpoint endpoint() {
        return AcmeEndpoint.of(path());
    }

    public String path() {
        return message.path();
    }

    /** When it arrived, by the real clock. */
    public Instant time() {
        return time;
    }

    /** Connections are numbered from 1 as they are accepted. */
    public int connection() {
        return connection;
    }

    /** What the client was told: 0 while the request is held, and if it was dropped. */
    public int status() {
        return status;
    }

    public boolean reachedPebble() {
        return pebblesAnswer.isPresent();
    }

    ProxyMessage forwardOnce(ProxyUpstream upstream) throws IOException {
        if (pebblesAnswer.isEmpty()) {
            pebblesAnswer = Optional.of(upstream.exchange(message));
        }
        return pebblesAnswer.orElseThrow();
    }

    void answered(int status) {
        this.status = status;
    }

    @Override
    public String toString() {
        return time + " #" + connection + " " + endpoint() + " " + status;
    }
}
