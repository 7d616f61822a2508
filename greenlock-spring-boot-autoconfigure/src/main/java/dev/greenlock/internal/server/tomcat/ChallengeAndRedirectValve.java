package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.http.DirectResponse;
import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.RequestView;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.MappingMatch;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.valves.ValveBase;
import org.jspecify.annotations.Nullable;

/** Puts each request to the {@link RequestRouter} ahead of any context, and carries out what it decides. */
final class ChallengeAndRedirectValve extends ValveBase {

    private final Supplier<RequestRouter> router;
    private final @Nullable PlainConnector redirected;
    private final Context parkingContext = new StandardContext();
    private volatile @Nullable Context slashAdded;

    /** @param redirected the port whose requests are redirected, if any */
    ChallengeAndRedirectValve(Supplier<RequestRouter> router, @Nullable PlainConnector redirected) {
        super(true);
        this.router = router;
        this.redirected = redirected;
    }

    /** To be called before the ports open, so that no request has to wait for a bean. */
    void prepare() {
        Objects.requireNonNull(router.get());
        // The engine does not know of it, but gets its access log entries.
        parkingContext.setParent(getContainer());
        if (redirected == null) {
            return;
        }
        // Tomcat sends /app on to /app/ before any valve runs: over plain HTTP, and to whatever host was asked for.
        for (Container host : getContainer().findChildren()) {
            if (host.findChildren().length == 1
                    && host.findChildren()[0] instanceof Context context
                    && !context.getPath().isEmpty()
                    && context.getMapperContextRootRedirectEnabled()) {
                context.setMapperContextRootRedirectEnabled(false);
                slashAdded = context;
            }
        }
    }

    @Override
    public void invoke(Request request, Response response) throws IOException, ServletException {
        PlainConnector plain =
                redirected != null && request.getConnector() == redirected.connector() ? redirected : null;
        if (response.isError()) {
            if (plain != null || request.getContext() == parkingContext) {
                // Tomcat has set the status. The application's error page is not for this request.
                response.setSuspended(false);
            } else {
                getNext().invoke(request, response);
            }
            return;
        }
        RequestView view = new TomcatRequestView(request);
        CompletableFuture<Optional<DirectResponse>> decision =
                plain == null ? router.get().route(view) : router.get().routeOrRedirect(view, plain.connectionLimit());
        if (!decision.isDone()) {
            ParkedRequest.park(request, parkingContext, decision.thenApply(Optional::orElseThrow));
        } else if (decision.join().isPresent()) {
            ParkedRequest.write(decision.join().orElseThrow(), response);
        } else if (lacksSlash(request)) {
            String query = request.getQueryString();
            response.sendRedirect(request.getContext().getEncodedPath() + "/" + (query == null ? "" : "?" + query));
        } else {
            getNext().invoke(request, response);
        }
    }

    private boolean lacksSlash(Request request) {
        Context context = slashAdded;
        return context != null
                && request.getContext() == context
                && !request.isAsync()
                && request.getMappingData().matchType != MappingMatch.PATH
                && context.getPath().equals(request.getDecodedRequestURI());
    }
}
