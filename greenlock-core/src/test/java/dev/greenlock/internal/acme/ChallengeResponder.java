package dev.greenlock.internal.acme;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.sun.net.httpserver.HttpServer;
import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.dns.dns01.Dns01Publisher;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.testing.FreePorts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.Principal;
import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import javax.net.ssl.ExtendedSSLSession;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SNIHostName;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.X509ExtendedKeyManager;

/** The least that a CA can validate against: two loopback ports that answer from {@link ChallengeService}. */
final class ChallengeResponder implements AutoCloseable {

    final int httpPort = FreePorts.next();
    final int tlsPort = FreePorts.next();
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Stores stores;
    private final ChallengeService challenges;
    private final HttpServer http;
    private final ServerSocket tls;

    /** With no DNS provider. */
    ChallengeResponder(Path folder) throws IOException {
        this(folder, "127.0.0.1:" + FreePorts.next(), Map.of());
    }

    ChallengeResponder(Path folder, String dnsServer, Map<String, String> rfc2136) throws IOException {
        Clock clock = Clock.systemUTC();
        DnsResolver resolver = DnsResolver.of(List.of(dnsServer));
        DnsProviders providers = rfc2136.isEmpty()
                ? new DnsProviders(null, Map.of(), Map.of(), null, resolver, clock)
                : new DnsProviders("rfc2136", Map.of("rfc2136", rfc2136), Map.of(), null, resolver, clock);
        stores = Stores.of(new FileStore(folder, clock), clock);
        challenges = new ChallengeService(
                stores.main(),
                new Dns01Publisher(providers, resolver, Duration.ofMinutes(1), Duration.ZERO),
                null,
                clock);
        http = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), httpPort), 200);
        http.setExecutor(threads);
        http.createContext("/.well-known/acme-challenge/", exchange -> {
            String path = exchange.getRequestURI().getPath();
            String answer = challenges
                    .httpAnswer(path.substring(path.lastIndexOf('/') + 1))
                    .join()
                    .orElse(null);
            byte[] body = String.valueOf(answer).getBytes(US_ASCII);
            exchange.sendResponseHeaders(answer == null ? 404 : 200, body.length);
            exchange.getResponseBody().write(body);
            exchange.close();
        });
        http.start();
        tls = new ServerSocket(tlsPort, 200, InetAddress.getLoopbackAddress());
        threads.execute(this::acceptTls);
    }

    ChallengeSolver solver(ChallengeType type) {
        return challenges.solver(type, null);
    }

    /** The store's records of answers that are still up. */
    List<String> pending() {
        return stores.main().list("challenges/", null, 100);
    }

    private void acceptTls() {
        try {
            while (true) {
                Socket socket = tls.accept();
                threads.execute(() -> handshake(socket));
            }
        } catch (IOException closed) {
            // The test is over.
        }
    }

    private void handshake(Socket plain) {
        try (plain) {
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(new KeyManager[] {new ChallengeKey()}, null, null);
            try (SSLSocket socket = (SSLSocket) context.getSocketFactory().createSocket(plain, null, true)) {
                socket.setSoTimeout(30_000);
                socket.setHandshakeApplicationProtocolSelector((unused, offered) -> "acme-tls/1");
                socket.startHandshake();
            }
        } catch (IOException | GeneralSecurityException e) {
            // The CA hangs up once it has the certificate, and reports whatever else goes wrong.
        }
    }

    @Override
    public void close() throws IOException {
        http.stop(0);
        tls.close();
        threads.shutdownNow();
        challenges.close();
        stores.close();
    }

    /** For one connection. */
    private final class ChallengeKey extends X509ExtendedKeyManager {

        private CertifiedKey pair;

        @Override
        public String chooseServerAlias(String keyType, Principal[] issuers, Socket socket) {
            ExtendedSSLSession session = (ExtendedSSLSession) ((SSLSocket) socket).getHandshakeSession();
            String name = ((SNIHostName) session.getRequestedServerNames().get(0)).getAsciiName();
            pair = challenges.alpnAnswer(name).join().orElse(null);
            return pair != null && keyType.equals("EC") ? name : null;
        }

        @Override
        public X509Certificate[] getCertificateChain(String alias) {
            return pair.chain().toArray(X509Certificate[]::new);
        }

        @Override
        public PrivateKey getPrivateKey(String alias) {
            return pair.privateKey();
        }

        @Override
        public String[] getServerAliases(String keyType, Principal[] issuers) {
            return null;
        }

        @Override
        public String[] getClientAliases(String keyType, Principal[] issuers) {
            return null;
        }

        @Override
        public String chooseClientAlias(String[] keyTypes, Principal[] issuers, Socket socket) {
            return null;
        }
    }
}
