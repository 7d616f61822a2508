package dev.greenlock.internal.autoconfigure.server;

import java.util.List;

/** What the {@link ServerContract} needs to know of a web server. Each list holds properties, as {@code name=value}. */
interface ServerUnderTest {

    /** A pattern of the auto-configurations that start the server and its web stack, without "AutoConfiguration". */
    String autoConfigurations();

    /**
     * A controller that answers as follows.
     *
     * <ul>
     *   <li>{@code /client}: the serial number of the client's certificate in hex, or "anonymous".
     *   <li>{@code /remote}: the remote address, a colon and the remote port.
     *   <li>{@code /mirror}: the request's body.
     *   <li>{@code /large}: {@link BulkTransferContract#BODY}, with a header {@code Client} that says whether the client
     *       has a certificate.
     *   <li>Any other path: the scheme, a space and the path, which it adds to the {@link ServerApp.RequestLog}.
     * </ul>
     */
    Class<?> endpoints();

    /** A configuration in which Spring Security answers every request with 403, and a filter behind it with 418. */
    Class<?> denyAll();

    /** A controller that echoes on the WebSocket {@code /echo}, and answers {@code /stream} with no end. */
    Class<? extends LongLived> longLived();

    interface LongLived {
        /** Adds to the answer of {@code /stream}, also before it is asked for. */
        void send(String text);
    }

    /** Whether the server's own handling of forwarded headers takes in RFC 7239's {@code Forwarded}. */
    default boolean nativelyReadsForwarded() {
        return false;
    }

    /** Whether its own handling of forwarded headers believes only the proxies on a list. */
    default boolean trustsListedProxiesOnly() {
        return false;
    }

    /** Whether the server itself answers 400 to a path with an empty segment or an escaped control character. */
    default boolean refusesAmbiguousPaths() {
        return false;
    }

    /** Puts the endpoints under {@code /app/mvc}, with each kind of base path that the stack has. */
    List<String> basePaths();

    /** The fewest threads, which must be fewer than 30 a port, and a backlog of 500 connections. */
    List<String> fewestThreads();

    /** Empty for a server that has no such limit. */
    List<String> maxConnections(int max);

    /** Keeps an idle connection open for ten minutes. */
    List<String> longIdleTimeout();

    default ServerApp app(Class<?>... sources) {
        return new ServerApp(this, sources);
    }

    default ServerApp start(String... properties) {
        return app().run(properties);
    }
}
