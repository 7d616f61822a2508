package dev.greenlock.internal.http;

import org.jspecify.annotations.Nullable;

/** What is read of a request. Servers reuse their requests, so it is read only during the call that it is passed to. */
public interface RequestView {

    String method();

    /** The whole path as it was sent: not decoded, not normalized, and with any base path. */
    String path();

    /** The query as it was sent; null if there is no question mark. */
    @Nullable
    String query();

    /** The header's first value. */
    @Nullable
    String header(String name);

    /** The host without its port, after the server has applied the headers of a proxy that it trusts. */
    String serverName();

    /** Whether it came over TLS, to this server or to a proxy that the server trusts. */
    boolean isSecure();

    /** Whether the server trusts only the proxies on a list, and not every peer. */
    default boolean trustsListedProxiesOnly() {
        return false;
    }

    default boolean isGetOrHead() {
        return method().equals("GET") || method().equals("HEAD");
    }
}
