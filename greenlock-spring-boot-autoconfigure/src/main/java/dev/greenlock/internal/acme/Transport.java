package dev.greenlock.internal.acme;

import dev.greenlock.internal.support.HttpClients;
import dev.greenlock.internal.support.Threads;
import java.io.IOException;
import java.net.Authenticator;
import java.net.http.HttpClient;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;

/** The one HTTP client of a CA, made when first needed. It follows the JVM's proxy settings. */
final class Transport implements AutoCloseable {

    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);

    private final CaSettings ca;
    private final ExecutorService threads = Threads.pool("acme", 4, Integer.MAX_VALUE);
    private @Nullable HttpClient client;

    Transport(CaSettings ca) {
        this.ca = ca;
    }

    synchronized HttpClient client() throws IOException {
        if (threads.isShutdown()) {
            throw new IOException("the application is shutting down");
        }
        if (client == null) {
            // Java 17's HTTP/2 fails every request in flight when a server sends GOAWAY.
            HttpClient.Builder builder = HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .followRedirects(HttpClient.Redirect.NORMAL)
                    .connectTimeout(CONNECT_TIMEOUT)
                    .executor(threads);
            Authenticator proxyLogin = Authenticator.getDefault();
            if (proxyLogin != null) {
                builder.authenticator(proxyLogin);
            }
            client = (ca.trust().isEmpty() ? builder : builder.sslContext(trusting())).build();
        }
        return client;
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
        if (client != null) {
            HttpClients.close(client);
            client = null;
        }
        threads.shutdown();
    }
}
