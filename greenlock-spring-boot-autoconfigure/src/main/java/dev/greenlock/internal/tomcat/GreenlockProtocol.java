package dev.greenlock.internal.tomcat;

import org.apache.coyote.http11.Http11NioProtocol;

/** HTTP over a {@link GreenlockEndpoint}. Tomcat creates it by its class name. */
public final class GreenlockProtocol extends Http11NioProtocol {

    private final GreenlockEndpoint endpoint;

    public GreenlockProtocol() {
        this(new GreenlockEndpoint());
    }

    private GreenlockProtocol(GreenlockEndpoint endpoint) {
        super(endpoint);
        this.endpoint = endpoint;
    }

    GreenlockEndpoint endpoint() {
        return endpoint;
    }
}
