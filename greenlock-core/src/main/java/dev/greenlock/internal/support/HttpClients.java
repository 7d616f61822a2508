package dev.greenlock.internal.support;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** What the JDK's HTTP client lacks: a bound on the body, and on Java 17 a way to end it. */
public final class HttpClients {

    private HttpClients() {}

    /** Reads a whole body, or fails when it is too large or too slow. A request's own time-out ends at the headers. */
    public static HttpResponse.BodySubscriber<byte[]> bounded(int maxBytes, Duration limit) {
        return new BoundedBody(maxBytes, limit);
    }

    /** Ends the client's thread and connections now, and not at some later garbage collection. */
    public static void close(HttpClient client) {
        try {
            HttpClient.class.getMethod("shutdownNow").invoke(client);
        } catch (ReflectiveOperationException beforeJava21) {
            // The client prints its number in brackets, and its selector thread ends when interrupted.
            String name = "HttpClient-" + client.toString().replaceAll(".*\\((\\d+)\\)$", "$1") + "-SelectorManager";
            Thread.getAllStackTraces().keySet().stream()
                    .filter(thread -> thread.getName().equals(name))
                    .forEach(Thread::interrupt);
        }
    }

    private static final class BoundedBody implements HttpResponse.BodySubscriber<byte[]> {

        private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        private final CompletableFuture<byte[]> read = new CompletableFuture<>();
        private final CompletableFuture<byte[]> body = new CompletableFuture<>();
        private final int maxBytes;
        private final Duration limit;

        BoundedBody(int maxBytes, Duration limit) {
            this.maxBytes = maxBytes;
            this.limit = limit;
        }

        @Override
        public void onSubscribe(Flow.Subscription subscription) {
            read.orTimeout(limit.toMillis(), TimeUnit.MILLISECONDS).whenComplete((whole, error) -> {
                if (error == null) {
                    body.complete(whole);
                } else {
                    body.completeExceptionally(
                            error instanceof TimeoutException
                                    ? new HttpTimeoutException("the body never ended")
                                    : error);
                    subscription.cancel();
                }
            });
            subscription.request(Long.MAX_VALUE);
        }

        @Override
        public void onNext(List<ByteBuffer> buffers) {
            for (ByteBuffer buffer : buffers) {
                if (bytes.size() + buffer.remaining() > maxBytes) {
                    read.completeExceptionally(new IOException("the answer is larger than " + maxBytes + " bytes"));
                    return;
                }
                byte[] part = new byte[buffer.remaining()];
                buffer.get(part);
                bytes.writeBytes(part);
            }
        }

        @Override
        public void onError(Throwable error) {
            read.completeExceptionally(error);
        }

        @Override
        public void onComplete() {
            read.complete(bytes.toByteArray());
        }

        @Override
        public CompletionStage<byte[]> getBody() {
            return body;
        }
    }
}
