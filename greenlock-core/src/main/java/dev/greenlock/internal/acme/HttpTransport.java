package dev.greenlock.internal.acme;

import dev.greenlock.internal.support.HttpClients;
import dev.greenlock.internal.support.Threads;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.Authenticator;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** The one HTTP client of a CA, made when first needed. It follows the JVM's proxy settings. */
final class HttpTransport implements AutoCloseable {

    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);
    private static final int MAX_BODY = 1 << 20;

    /** A request that ended for a reason of our own, which the message gives. */
    static final class Abandoned extends IOException {
        private static final long serialVersionUID = 1L;

        Abandoned(String reason) {
            super(reason);
        }
    }

    private final CaSettings ca;
    private final String userAgent;
    private final Duration timeout;
    private final ExecutorService threads = Threads.pool("acme", 4, Integer.MAX_VALUE);
    private final Map<Thread, Future<?>> underWay = new HashMap<>();
    private @Nullable HttpClient client;

    HttpTransport(CaSettings ca, String userAgent, Duration timeout) {
        this.ca = ca;
        this.userAgent = userAgent;
        this.timeout = timeout;
    }

    /** Reads the whole answer. The wait is ours, since Java 17's client times nothing out once it is closed. */
    HttpResponse<InputStream> send(HttpRequest.Builder request) throws IOException {
        if (Thread.currentThread().isInterrupted()) {
            throw interrupted();
        }
        Future<HttpResponse<InputStream>> response =
                start(request.header("User-Agent", userAgent).build());
        try {
            return response.get(timeout.toMillis(), TimeUnit.MILLISECONDS);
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

    private synchronized Future<HttpResponse<InputStream>> start(HttpRequest request) throws IOException {
        Future<HttpResponse<InputStream>> response = client().sendAsync(
                        request,
                        head -> HttpResponse.BodySubscribers.mapping(
                                HttpClients.bounded(MAX_BODY, timeout), ByteArrayInputStream::new));
        underWay.put(Thread.currentThread(), response);
        return response;
    }

    private synchronized void end(Future<?> response) {
        underWay.remove(Thread.currentThread());
        if (!response.isDone()) {
            response.cancel(true);
        }
    }

    static Abandoned interrupted() {
        return new Abandoned("it was interrupted.");
    }

    private synchronized void requireOpen() throws Abandoned {
        if (threads.isShutdown()) {
            throw new Abandoned("the application is shutting down.");
        }
    }

    synchronized HttpClient client() throws IOException {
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
            client = (ca.trust().isEmpty() ? builder : builder.sslContext(trusting())).build();
        }
        return client;
    }

    private boolean usesProxy() {
        ProxySelector proxies = ProxySelector.getDefault();
        return proxies != null
                && proxies.select(ca.directory()).stream().anyMatch(proxy -> proxy.type() == Proxy.Type.HTTP);
    }

    private SSLContext trusting() throws IOException {
        try {
            KeyStore roots = KeyStore.getInstance("PKCS12");
            roots.load(null, null);
            for (int i = 0; i < ca.trust().size(); i++) {
                roots.setCertificateEntry("root-" + i, ca.trust().get(i));
            }
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(roots);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IOException(e);
        }
    }

    @Override
    public synchronized void close() {
        underWay.values().forEach(response -> response.cancel(true));
        if (client != null) {
            HttpClients.close(client);
            client = null;
        }
        threads.shutdown();
    }
}
