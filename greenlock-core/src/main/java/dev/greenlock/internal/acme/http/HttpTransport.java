package dev.greenlock.internal.acme.http;

import dev.greenlock.internal.support.HttpClients;
import dev.greenlock.internal.support.Threads;
import java.io.IOException;
import java.net.Authenticator;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** The one HTTP client of a CA, made when first needed. It follows the JVM's proxy settings. */
public final class HttpTransport implements AutoCloseable {

    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);
    private static final int MAX_BODY = 1 << 20;

    /** A request that ended for a reason of our own, which the message gives. */
    public static final class Abandoned extends IOException {
        private static final long serialVersionUID = 1L;

        Abandoned(String reason) {
            super(reason);
        }
    }

    private final URI directory;
    private final List<X509Certificate> roots;
    private final Clock clock;
    private final CountDownLatch closed = new CountDownLatch(1);
    private final String userAgent;
    private final Duration timeout;
    private final ExecutorService threads = Threads.pool("acme", 4, Integer.MAX_VALUE);

    /** One for each caller that waits. On two cores or fewer, {@code sendAsync} starts a thread for every answer. */
    private final ExecutorService senders = Threads.growing("acme-send");

    private final Map<Thread, Future<?>> underWay = new HashMap<>();
    private @Nullable HttpClient client;

    /** @param roots empty for the JVM's */
    public HttpTransport(URI directory, List<X509Certificate> roots, String userAgent, Duration timeout, Clock clock) {
        this.directory = directory;
        this.roots = roots;
        this.clock = clock;
        this.userAgent = userAgent;
        this.timeout = timeout;
    }

    /** Reads the whole answer. The wait is ours, since Java 17's client times nothing out once it is closed. */
    public AcmeResponse send(HttpRequest.Builder request) throws IOException {
        if (Thread.currentThread().isInterrupted()) {
            throw interrupted();
        }
        Future<HttpResponse<byte[]>> response =
                start(request.header("User-Agent", userAgent).build());
        try {
            HttpResponse<byte[]> whole = response.get(timeout.toMillis(), TimeUnit.MILLISECONDS);
            String body = new String(whole.body(), StandardCharsets.UTF_8);
            return new AcmeResponse(whole.uri(), whole.statusCode(), whole.headers(), body, clock.instant());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw interrupted();
        } catch (TimeoutException e) {
            throw new HttpTimeoutException("no whole answer came");
        } catch (ExecutionException | CancellationException e) {
            requireOpen();
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
        } finally {
            end(response);
        }
    }

    private synchronized Future<HttpResponse<byte[]>> start(HttpRequest request) throws IOException {
        HttpClient open = client();
        Future<HttpResponse<byte[]>> response =
                senders.submit(() -> open.send(request, head -> HttpClients.bounded(MAX_BODY, timeout)));
        underWay.put(Thread.currentThread(), response);
        return response;
    }

    private synchronized void end(Future<?> response) {
        underWay.remove(Thread.currentThread());
        if (!response.isDone()) {
            response.cancel(true);
        }
    }

    /** Waits between requests, but not beyond {@link #close()}. */
    public void pause(Duration time) throws Abandoned {
        try {
            if (closed.await(time.toNanos(), TimeUnit.NANOSECONDS)) {
                throw shuttingDown();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw interrupted();
        }
    }

    static Abandoned shuttingDown() {
        return new Abandoned("the application is shutting down.");
    }

    public static Abandoned interrupted() {
        return new Abandoned("it was interrupted.");
    }

    private synchronized void requireOpen() throws Abandoned {
        if (threads.isShutdown()) {
            throw shuttingDown();
        }
    }

    private synchronized HttpClient client() throws IOException {
        requireOpen();
        if (client == null) {
            // Java 17's HTTP/2 fails every request in flight when a server sends GOAWAY.
            HttpClient.Builder builder = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .followRedirects(HttpClient.Redirect.NORMAL)
                    .connectTimeout(CONNECT_TIMEOUT)
                    .executor(threads);
            Authenticator proxyLogin = Authenticator.getDefault();
            // With an authenticator, the JDK takes a CA's 401 for a broken connection.
            if (proxyLogin != null && usesProxy()) {
                builder.authenticator(proxyLogin);
            }
            client = (roots.isEmpty() ? builder : builder.sslContext(trusting())).build();
        }
        return client;
    }

    private boolean usesProxy() {
        ProxySelector proxies = ProxySelector.getDefault();
        return proxies != null && proxies.select(directory).stream().anyMatch(proxy -> proxy.type() == Proxy.Type.HTTP);
    }

    private SSLContext trusting() throws IOException {
        try {
            KeyStore store = KeyStore.getInstance("PKCS12");
            store.load(null, null);
            for (int i = 0; i < roots.size(); i++) {
                store.setCertificateEntry("root-" + i, roots.get(i));
            }
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(store);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IOException(e);
        }
    }

    @Override
    public synchronized void close() {
        closed.countDown();
        underWay.values().forEach(response -> response.cancel(true));
        if (client != null) {
            HttpClients.close(client);
            client = null;
        }
        senders.shutdownNow();
        threads.shutdown();
    }
}
