package dev.greenlock.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.internal.support.ConnectionLimit;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Decides whether a request gets a challenge response, a redirect, or the application. A server asks it ahead of any
 * base path, filter or security rule.
 *
 * <p>No method blocks. Each result completes in bounded time, on any thread, and never fails. An empty result means
 * "pass the request to the application", and is always complete on return.
 */
public final class RequestRouter {

    private static final CompletableFuture<Optional<DirectResponse>> TO_APPLICATION = completedFuture(Optional.empty());

    private final AcmeChallengeController challenges;
    private final HttpsRedirect redirect;
    private final PassThroughPaths passThrough;

    public RequestRouter(AcmeChallengeController challenges, HttpsRedirect redirect, PassThroughPaths passThrough) {
        this.challenges = challenges;
        this.redirect = redirect;
        this.passThrough = passThrough;
    }

    /** Whether {@link #route} answers it. */
    public boolean isChallenge(RequestView request) {
        return challenges.handles(request);
    }

    /** For a port that serves the application. */
    public CompletableFuture<Optional<DirectResponse>> route(RequestView request) {
        return challenges.handles(request) ? direct(challenges.respond(request)) : TO_APPLICATION;
    }

    /** For the plain port, where it redirects to HTTPS. */
    public CompletableFuture<Optional<DirectResponse>> routeOrRedirect(RequestView request, ConnectionLimit limit) {
        return challenges.handles(request) || redirect.cameOverHttps(request) || passThrough.contains(request.path())
                ? route(request)
                : direct(redirect.respond(request, limit));
    }

    private static CompletableFuture<Optional<DirectResponse>> direct(CompletableFuture<DirectResponse> response) {
        return response.exceptionally(failure -> DirectResponse.BUSY).thenApply(Optional::of);
    }
}
