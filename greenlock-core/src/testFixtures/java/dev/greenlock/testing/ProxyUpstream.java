package dev.greenlock.testing;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.Base64;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/**
 * The one connection to Pebble, which requests use in turn.
 *
 * <p>Pebble 2.4 deadlocks when requests overlap: a new order holds its database and waits for an authorization, whose
 * reader waits for the database behind a writer. Validation and signing in the background cannot close that circle.
 * They can close one other: the reader of an order takes its read lock twice, a few instructions apart, and hangs if
 * the order is issued or fails just between. No proxy can see that instant, so a time-out names it.
 */
final class ProxyUpstream implements AutoCloseable {

    private static final int PATIENCE_MILLIS = 60_000;

    private final Lock turn = new ReentrantLock(true);
    private final Socket tcp = new Socket();
    private final Socket socket;
    private final InputStream in;

    ProxyUpstream(InetSocketAddress pebble, SSLContext tls) throws IOException {
        tcp.setTcpNoDelay(true);
        tcp.setSoTimeout(PATIENCE_MILLIS);
        tcp.connect(pebble);
        socket = tls.getSocketFactory().createSocket(tcp, pebble.getHostString(), pebble.getPort(), true);
        in = new BufferedInputStream(socket.getInputStream());
    }

    /** Presents Pebble's own certificate, and trusts nothing else. */
    static SSLContext tls(Path certificateFile, Path keyFile) throws IOException {
        try (InputStream pem = Files.newInputStream(certificateFile)) {
            Certificate[] chain = {CertificateFactory.getInstance("X.509").generateCertificate(pem)};
            byte[] der =
                    Base64.getMimeDecoder().decode(Files.readString(keyFile).replaceAll("-----.*-----", ""));
            PrivateKey key = KeyFactory.getInstance("EC").generatePrivate(new PKCS8EncodedKeySpec(der));
            // Not PKCS12, whose key derivation would slow every start.
            KeyStore store = KeyStore.getInstance("JKS");
            store.load(null, null);
            store.setKeyEntry("pebble", key, new char[0], chain);
            KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
            keys.init(store, new char[0]);
            TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
            trust.init(store);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException e) {
            throw new IOException("Give an EC certificate and its PKCS#8 key, not " + certificateFile, e);
        }
    }

    /** The Host header stays, so the URLs that Pebble hands out lead to the proxy. */
    ProxyMessage exchange(ProxyMessage request) throws IOException {
        turn.lock();
        try {
            request.write(socket.getOutputStream(), false);
            return ProxyMessage.read(in, request.isHead());
        } catch (SocketTimeoutException e) {
            System.err.println("Pebble has deadlocked on " + request.path() + ". See "
                    + getClass().getName() + ".");
            close();
            throw e;
        } finally {
            turn.unlock();
        }
    }

    @Override
    public void close() throws IOException {
        tcp.close();
    }
}
