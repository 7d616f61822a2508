package dev.greenlock.internal.server.jetty;

import dev.greenlock.internal.http.RequestView;
import java.util.Objects;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

/** Jetty's request, as the core reads it. */
record JettyRequestView(Request request) implements RequestView {

    @Override
    public String method() {
        return request.getMethod();
    }

    @Override
    public String path() {
        return Objects.requireNonNullElse(request.getHttpURI().getPath(), "");
    }

    @Override
    public @Nullable String query() {
        return request.getHttpURI().getQuery();
    }

    @Override
    public @Nullable String header(String name) {
        return request.getHeaders().get(name);
    }

    @Override
    public String serverName() {
        return Request.getServerName(request);
    }

    @Override
    public boolean isSecure() {
        return request.isSecure();
    }
}
