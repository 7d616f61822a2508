package dev.greenlock.internal.server.netty;

import dev.greenlock.internal.http.RequestView;
import org.jspecify.annotations.Nullable;
import reactor.netty.http.server.HttpServerRequest;

/** Reactor Netty's request, as the core reads it. */
record NettyRequestView(HttpServerRequest request) implements RequestView {

    @Override
    public String method() {
        return request.method().name();
    }

    @Override
    public String path() {
        String uri = request.uri();
        int query = uri.indexOf('?');
        String target = query < 0 ? uri : uri.substring(0, query);
        int authority = target.startsWith("/") ? -1 : target.indexOf("://");
        if (authority < 0) {
            return target;
        }
        // The absolute form, which clients of a proxy send.
        int path = target.indexOf('/', authority + "://".length());
        return path < 0 ? "/" : target.substring(path);
    }

    @Override
    public @Nullable String query() {
        int query = request.uri().indexOf('?');
        return query < 0 ? null : request.uri().substring(query + 1);
    }

    @Override
    public @Nullable String header(String name) {
        return request.requestHeaders().get(name);
    }

    @Override
    public String serverName() {
        return request.hostName();
    }

    @Override
    public boolean isSecure() {
        return request.scheme().equalsIgnoreCase("https") || request.scheme().equalsIgnoreCase("wss");
    }
}
