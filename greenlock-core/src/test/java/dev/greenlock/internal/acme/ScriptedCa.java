package dev.greenlock.internal.acme;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import java.io.IOException;
import java.math.BigInteger;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.security.KeyPair;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Date;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** Gives the answers that no real CA gives on demand. A path's answers come in turn, and its last one repeats. */
final class ScriptedCa implements AutoCloseable {

    final KeyPair keys = OrderFixtures.keys();
    final X509Certificate certificate;
    final List<String> requests = new CopyOnWriteArrayList<>();
    private final Map<String, Deque<HttpHandler>> script = new ConcurrentHashMap<>();
    private final HttpsServer server;

    /** @param address what its certificate is for; it listens on 127.0.0.1 */
    ScriptedCa(String address) throws Exception {
        X500Name subject = new X500Name("CN=scripted");
        Instant now = Instant.now();
        certificate = new JcaX509CertificateConverter()
                .getCertificate(new JcaX509v3CertificateBuilder(
                                subject,
                                BigInteger.ONE,
                                Date.from(now.minusSeconds(3600)),
                                Date.from(now.plusSeconds(3600)),
                                subject,
                                keys.getPublic())
                        .addExtension(
                                Extension.subjectAlternativeName,
                                false,
                                new GeneralNames(new GeneralName(GeneralName.iPAddress, address)))
                        .build(new JcaContentSignerBuilder("SHA256withECDSA").build(keys.getPrivate())));
        KeyStore store = KeyStore.getInstance("JKS");
        store.load(null, null);
        store.setKeyEntry("key", keys.getPrivate(), new char[0], new X509Certificate[] {certificate});
        KeyManagerFactory managers = KeyManagerFactory.getInstance("SunX509");
        managers.init(store, new char[0]);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(managers.getKeyManagers(), null, null);
        server = HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.setHttpsConfigurator(new HttpsConfigurator(context));
        server.createContext("/", this::answer);
        server.start();
        on("/dir", json(200, "{'newNonce': '~/nonce', 'newAccount': '~/account', 'newOrder': '~/new'}"));
        on("/nonce", exchange -> {
            exchange.sendResponseHeaders(200, -1);
            exchange.close();
        });
    }

    private void answer(HttpExchange exchange) throws IOException {
        String path = exchange.getRequestURI().getPath();
        requests.add(path);
        exchange.getRequestBody().readAllBytes();
        exchange.getResponseHeaders().set("Replay-Nonce", "nonce" + requests.size());
        Deque<HttpHandler> answers = script.get(path);
        (answers.size() > 1 ? answers.pop() : answers.getFirst()).handle(exchange);
    }

    void on(String path, HttpHandler... answers) {
        script.put(path, new ConcurrentLinkedDeque<>(List.of(answers)));
    }

    /** In the body, ' stands for a double quote and ~ for this server. */
    HttpHandler json(int status, String body, String... headers) {
        String type = status < 400 ? "application/json" : "application/problem+json";
        return text(status, type, body.replace('\'', '"').replace("~", url("").toString()), headers);
    }

    HttpHandler text(int status, String type, String body, String... headers) {
        return exchange -> {
            exchange.getResponseHeaders().set("Content-Type", type);
            for (int i = 0; i < headers.length; i += 2) {
                exchange.getResponseHeaders().add(headers[i], headers[i + 1]);
            }
            exchange.sendResponseHeaders(status, 0);
            exchange.getResponseBody().write(body.getBytes(UTF_8));
            exchange.close();
        };
    }

    URI url(String path) {
        return URI.create("https://127.0.0.1:" + server.getAddress().getPort() + path);
    }

    AcmeClient client(Duration timeout) {
        return new AcmeClient(
                OrderFixtures.settings(url("/dir"), certificate), OrderFixtures.AGENT, timeout, Clock.systemUTC());
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
