package dev.greenlock.internal.proxy;

import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** What a connection's first bytes say about a PROXY header. */
public sealed interface ProxyDecision {

    /** There is no header to skip. */
    enum Status implements ProxyDecision {
        /** Ask again when more bytes have come. */
        INCOMPLETE,
        /** The bytes are the client's own. */
        ABSENT,
        /** Close the connection. The reason has been logged. */
        REFUSED
    }

    /**
     * A header to be believed. It has both addresses, or neither where the socket's own apply (LOCAL and UNKNOWN).
     *
     * @param length how many bytes to skip
     * @param source the client
     * @param destination what the client connected to
     */
    record Header(
            int length,
            @Nullable InetSocketAddress source,
            @Nullable InetSocketAddress destination) implements ProxyDecision {}
}
