package dev.greenlock.internal.server.jetty;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.http.DirectResponse;
import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.RequestView;
import dev.greenlock.internal.support.ConnectionLimit;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;

/**
 * Puts each request to the {@link RequestRouter} ahead of any context, and carries out what it decides. It is the
 * outermost handler, so that graceful shutdown does not wait for the requests that wait here.
 */
final class ChallengeAndRedirectHandler extends Handler.Wrapper {

    private final Supplier<RequestRouter> router;
    private final @Nullable Connector redirected;
    private final ConnectionLimit limit;
    private final @Nullable String serverHeader;

    /** @param redirected the port whose requests are redirected, if any */
    ChallengeAndRedirectHandler(
            Supplier<RequestRouter> router,
            @Nullable Connector redirected,
            ConnectionLimit limit,
            @Nullable String serverHeader) {
        this.router = router;
        this.redirected = redirected;
        this.limit = limit;
        this.serverHeader = serverHeader;
    }

    @Override
    public boolean handle(Request request, Response response, Callback callback) throws Exception {
        RequestView view = new JettyRequestView(request);
        CompletableFuture<Optional<DirectResponse>> decision =
                request.getConnectionMetaData().getConnector() == redirected
                        ? router.get().routeOrRedirect(view, limit)
                        : router.get().route(view);
        if (!decision.isDone()) {
            park(request, response, callback, decision);
        } else if (decision.join().isPresent()) {
            write(decision.join().orElseThrow(), response, callback);
        } else {
            return super.handle(request, response, callback);
        }
        return true;
    }

    private void park(
            Request request,
            Response response,
            Callback callback,
            CompletableFuture<Optional<DirectResponse>> decision) {
        AtomicBoolean finished = new AtomicBoolean();
        // The core keeps the time.
        request.addIdleTimeoutListener(timeout -> false);
        request.addFailureListener(failure -> {
            if (finished.compareAndSet(false, true)) {
                callback.failed(new Request.Handler.AbortException(failure));
            }
        });
        decision.thenAccept(direct -> {
            if (finished.compareAndSet(false, true)) {
                write(direct.orElseThrow(), response, callback);
            }
        });
    }

    /** It never blocks, so any thread may do it. */
    private void write(DirectResponse direct, Response response, Callback callback) {
        byte[] body = direct.body().getBytes(UTF_8);
        HttpFields.Mutable headers = response.getHeaders();
        response.setStatus(direct.status());
        direct.headers().forEach(headers::put);
        headers.put(HttpHeader.CONTENT_LENGTH, body.length);
        if (StringUtils.hasText(serverHeader)) {
            headers.put(HttpHeader.SERVER, serverHeader);
        }
        response.write(true, ByteBuffer.wrap(body), callback);
    }
}
