package dev.greenlock.internal.server.netty;

import dev.greenlock.internal.http.RequestView;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import reactor.netty.http.server.HttpServerRequest;

/** Reactor Netty's request, as the core reads it. */
record NettyRequestView(HttpServerRequest request) implements RequestView {

    /** What clients of a proxy send. Reactor Netty lets any target through, and Spring must find the same path in it. */
    private static final Pattern ABSOLUTE_FORM = Pattern.compile("(?i)https?://[^/#]*(/.*)?");

    @Override
    public String method() {
        return request.method().name();
    }

    @Override
    public String path() {
        String uri = request.uri();
        int query = uri.indexOf('?');
        String target = query < 0 ? uri : uri.substring(0, query);
        if (target.startsWith("/")) {
            return target;
        }
        Matcher absolute = ABSOLUTE_FORM.matcher(target);
        return absolute.matches() ? Objects.requireNonNullElse(absolute.group(1), "/") : target;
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
