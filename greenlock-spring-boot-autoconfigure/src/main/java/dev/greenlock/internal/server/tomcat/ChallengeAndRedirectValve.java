package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.http.AcmeChallengeController;
import dev.greenlock.internal.http.HttpsRedirect;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.MappingMatch;
import java.io.IOException;
import java.util.Objects;
import java.util.function.Supplier;
import org.apache.catalina.Container;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.valves.ValveBase;
import org.jspecify.annotations.Nullable;

/** Hands challenges to their controller, and the plain port's other requests to the redirect, ahead of any context. */
final class ChallengeAndRedirectValve extends ValveBase {

    private final Supplier<AcmeChallengeController> challenges;
    private final Supplier<HttpsRedirect> redirect;
    private final @Nullable PlainConnector redirected;
    private volatile @Nullable Context slashAdded;

    /** @param redirected the port whose requests are redirected, if any */
    ChallengeAndRedirectValve(
            Supplier<AcmeChallengeController> challenges,
            Supplier<HttpsRedirect> redirect,
            @Nullable PlainConnector redirected) {
        super(true);
        this.challenges = challenges;
        this.redirect = redirect;
        this.redirected = redirected;
    }

    /** To be called before the ports open, so that no request has to wait for a bean. */
    void prepare() {
        Objects.requireNonNull(challenges.get());
        if (redirected == null) {
            return;
        }
        Objects.requireNonNull(redirect.get());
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
        if (redirected != null && request.getConnector() == redirected.connector()) {
            if (response.isError()) {
                // Tomcat has set the status. The application's error page is not for this port.
                response.setSuspended(false);
                return;
            }
            if (!challenges.get().handles(request) && !redirect.get().cameOverHttps(request)) {
                redirect.get().send(request, response, redirected.spareWorkers());
                return;
            }
        }
        if (challenges.get().handles(request) && !response.isError()) {
            challenges.get().answer(request, response);
        } else if (lacksSlash(request) && !response.isError()) {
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
