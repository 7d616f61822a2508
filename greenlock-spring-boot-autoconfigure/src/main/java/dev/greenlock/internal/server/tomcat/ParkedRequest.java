package dev.greenlock.internal.server.tomcat;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.http.DirectResponse;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.apache.catalina.Context;
import org.apache.catalina.connector.Request;

/** A request that waits for its response with no worker held. */
final class ParkedRequest implements AsyncListener {

    private final AsyncContext async;
    private final HttpServletResponse response;

    /** Once set, Tomcat may give the response object to another request. */
    private boolean finished;

    private ParkedRequest(AsyncContext async, HttpServletResponse response) {
        this.async = async;
        this.response = response;
    }

    /**
     * @param context an empty one. Tomcat needs a context for an asynchronous request, and this one may have matched
     *     none. The application's would tell its listeners of a request that they never saw, and delay its shutdown.
     */
    static void park(Request request, Context context, CompletableFuture<DirectResponse> pending) {
        request.getMappingData().context = context;
        // One valve of the application's that does not declare it would turn it off for the whole engine.
        request.setAsyncSupported(true);
        AsyncContext async = request.startAsync();
        // The core keeps the time. With no timeout at all, Tomcat would end the request because its context is not
        // running.
        async.setTimeout(Long.MAX_VALUE);
        ParkedRequest parked = new ParkedRequest(async, request.getResponse());
        async.addListener(parked);
        pending.thenAccept(parked::resume);
    }

    /** It only fills Tomcat's buffer, so any thread may do it. {@code sendError} would run the application's error page. */
    static void write(DirectResponse direct, HttpServletResponse response) throws IOException {
        byte[] body = direct.body().getBytes(UTF_8);
        response.setStatus(direct.status());
        direct.headers().forEach(response::setHeader);
        response.setContentLength(body.length);
        response.getOutputStream().write(body);
    }

    private void resume(DirectResponse direct) {
        writeOnce(direct);
        try {
            // Outside our lock: Tomcat holds the one that this takes while it calls onComplete.
            async.complete();
        } catch (IllegalStateException ended) {
            // The response and an error or a timeout have both come, and the other was first.
        }
    }

    private synchronized void writeOnce(DirectResponse direct) {
        if (finished) {
            return;
        }
        finished = true;
        try {
            write(direct, response);
        } catch (IOException clientLeft) {
            // The request still has to be completed.
        }
    }

    /** Tomcat times out every waiting request when it stops. */
    @Override
    public void onTimeout(AsyncEvent event) {
        resume(DirectResponse.BUSY);
    }

    @Override
    public void onError(AsyncEvent event) {
        resume(DirectResponse.BUSY);
    }

    @Override
    public synchronized void onComplete(AsyncEvent event) {
        finished = true;
    }

    @Override
    public void onStartAsync(AsyncEvent event) {}
}
