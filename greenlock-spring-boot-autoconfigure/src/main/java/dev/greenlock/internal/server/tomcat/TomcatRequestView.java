package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.http.RequestView;
import java.util.Objects;
import org.apache.catalina.connector.Request;
import org.jspecify.annotations.Nullable;

/** Tomcat's request, as the core reads it. */
record TomcatRequestView(Request request) implements RequestView {

    @Override
    public String method() {
        return request.getMethod();
    }

    @Override
    public String path() {
        return Objects.requireNonNullElse(request.getRequestURI(), "");
    }

    @Override
    public @Nullable String query() {
        return request.getQueryString();
    }

    @Override
    public @Nullable String header(String name) {
        return request.getHeader(name);
    }

    @Override
    public String serverName() {
        return request.getServerName();
    }

    @Override
    public boolean isSecure() {
        return request.isSecure();
    }

    @Override
    public boolean trustsListedProxiesOnly() {
        return true;
    }
}
