package dev.greenlock.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.CertifiedKey;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SNIServerName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;

/**
 * A TLS client that connects to 127.0.0.1 under any name, and verifies the chain and the host name. Immutable and
 * thread-safe. Every connection makes a full handshake.
 */
public final class TlsClient {

    private final List<X509Certificate> roots;
    private final CertifiedKey identity;
    private final Duration timeout;
    private final Consumer<SSLParameters> options;

    private TlsClient(
            List<X509Certificate> roots, CertifiedKey identity, Duration timeout, Consumer<SSLParameters> options) {
        this.roots = roots;
        this.identity = identity;
        this.timeout = timeout;
        this.options = options;
    }

    public static TlsClient trusting(X509Certificate... roots) {
        return trusting(List.of(roots));
    }

    public static TlsClient trusting(List<X509Certificate> roots) {
        return new TlsClient(roots, null, Duration.ofSeconds(90), parameters -> {});
    }

    public TlsClient protocols(String... protocols) {
        return with(parameters -> parameters.setProtocols(protocols));
    }

    public TlsClient ciphers(String... ciphers) {
        return with(parameters -> parameters.setCipherSuites(ciphers));
    }

    public TlsClient alpn(String... protocols) {
        return with(parameters -> parameters.setApplicationProtocols(protocols));
    }

    /** Sends this SNI exactly as it is, or none for null, while still verifying the name given to connect. */
    public TlsClient sni(String sni) {
        return with(parameters -> parameters.setServerNames(serverNames(sni)));
    }

    public TlsClient clientCertificate(CertifiedKey pair) {
        return new TlsClient(roots, pair, timeout, options);
    }

    /** How long any one read may take; 90 seconds unless set. */
    public TlsClient timeout(Duration timeout) {
        return new TlsClient(roots, identity, timeout, options);
    }

    /** One request on a connection of its own. */
    public HttpReply get(int port, String name, String target, String... headers) throws IOException {
        try (Connection connection = connect(port, name)) {
            return connection.get(target, headers);
        }
    }

    /** The certificate that a new connection sees. */
    public X509Certificate certificate(int port, String name) throws IOException {
        try (Connection connection = connect(port, name)) {
            return connection.certificate();
        }
    }

    /** Shakes hands. The name is verified, and is the SNI unless it is an address or {@link #sni} gave another. */
    public Connection connect(int port, String name) throws IOException {
        return connect(new Socket(InetAddress.getLoopbackAddress(), port), name);
    }

    /** The same, over a connected socket. */
    public Connection connect(Socket plain, String name) throws IOException {
        try {
            plain.setSoTimeout((int) timeout.toMillis());
            plain.setTcpNoDelay(true);
            SSLSocket socket =
                    (SSLSocket) context().getSocketFactory().createSocket(plain, name, plain.getPort(), true);
            SSLParameters parameters = socket.getSSLParameters();
            parameters.setEndpointIdentificationAlgorithm("HTTPS");
            parameters.setServerNames(serverNames(name.matches("[0-9.]+|.*:.*") ? null : name));
            options.accept(parameters);
            socket.setSSLParameters(parameters);
            socket.startHandshake();
            return new Connection(socket, name);
        } catch (IOException | RuntimeException e) {
            plain.close();
            throw e;
        }
    }

    /** A new context with this client's trust and certificate, for other clients such as java.net.http. */
    public SSLContext context() {
        try {
            KeyStore store = KeyStore.getInstance("JKS");
            store.load(null, null);
            for (int i = 0; i < roots.size(); i++) {
                store.setCertificateEntry("root" + i, roots.get(i));
            }
            TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
            trust.init(store);
            char[] password = "test".toCharArray();
            if (identity != null) {
                store.setKeyEntry(
                        "own", identity.privateKey(), password, identity.chain().toArray(X509Certificate[]::new));
            }
            KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
            keys.init(store, password);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException | IOException e) {
            throw new IllegalStateException(e);
        }
    }

    private TlsClient with(Consumer<SSLParameters> option) {
        return new TlsClient(roots, identity, timeout, options.andThen(option));
    }

    /** SNIHostName would refuse the names that tests most want to send. */
    private static List<SNIServerName> serverNames(String name) {
        return name == null ? List.of() : List.of(new SNIServerName(0, name.getBytes(UTF_8)) {});
    }

    /** An open connection, good for any number of HTTP/1.1 requests. */
    public record Connection(SSLSocket socket, String name) implements Closeable {

        public List<X509Certificate> chain() throws IOException {
            return Arrays.stream(socket.getSession().getPeerCertificates())
                    .map(X509Certificate.class::cast)
                    .toList();
        }

        public X509Certificate certificate() throws IOException {
            return chain().get(0);
        }

        public String protocol() {
            return socket.getSession().getProtocol();
        }

        /** Empty if none was agreed. */
        public String alpn() {
            return socket.getApplicationProtocol();
        }

        /** Headers are whole lines. */
        public HttpReply get(String target, String... headers) throws IOException {
            String host = name.contains(":") ? "[" + name + "]" : name;
            return HttpReply.exchange(socket, HttpReply.request("GET", host, target, headers));
        }

        @Override
        public void close() throws IOException {
            socket.close();
        }
    }
}
