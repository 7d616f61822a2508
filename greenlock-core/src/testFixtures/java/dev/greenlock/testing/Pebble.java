package dev.greenlock.testing;

import dev.greenlock.internal.pem.Pem;
import dev.greenlock.internal.support.HttpClients;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.jose4j.json.JsonUtil;
import org.springframework.util.FileSystemUtils;

/** Let's Encrypt's test CA on loopback, really validating. Unless told otherwise, every name is 127.0.0.1. */
public final class Pebble implements AutoCloseable {

    private final Path folder;
    private final int port = FreePorts.next();
    private final int proxyPort = FreePorts.next();
    private final int managementPort = FreePorts.next();
    private final int httpPort;
    private final int tlsPort;
    private final ServerProcess process;
    private final FaultProxy proxy;
    private final HttpClient http;
    private final int dnsManagementPort = FreePorts.next();
    private final String dnsAddress;
    private final ServerProcess dns;

    private Pebble(Builder builder) throws IOException, GeneralSecurityException {
        Path binary = Servers.require("pebble");
        folder = Files.createTempDirectory("pebble");
        httpPort = builder.httpPort;
        tlsPort = builder.tlsPort;
        dnsAddress = builder.dnsServer != null ? builder.dnsServer : "127.0.0.1:" + FreePorts.next();
        dns = builder.dnsServer != null ? null : startDns();
        makeOwnCertificate();
        Map<String, Object> config = new HashMap<>(builder.config);
        config.put("listenAddress", "127.0.0.1:" + port);
        config.put("managementListenAddress", "127.0.0.1:" + managementPort);
        config.put("certificate", trustFile().toString());
        config.put("privateKey", folder.resolve("key.pem").toString());
        config.put("httpPort", httpPort);
        config.put("tlsPort", tlsPort);
        Path file = Files.writeString(folder.resolve("config.json"), JsonUtil.toJson(Map.of("pebble", config)));
        process = ServerProcess.start(
                        folder.resolve("pebble.log"),
                        builder.environment,
                        List.of(binary.toString(), "-config", file.toString(), "-dnsserver", dnsAddress))
                .awaitPort(port)
                .awaitPort(managementPort);
        proxy = new FaultProxy(
                new InetSocketAddress("127.0.0.1", proxyPort),
                new InetSocketAddress("127.0.0.1", port),
                trustFile(),
                folder.resolve("key.pem"));
        http = HttpClient.newBuilder().sslContext(trustingItself()).build();
    }

    private ServerProcess startDns() {
        return ServerProcess.start(
                        folder.resolve("dns.log"),
                        Map.of(),
                        List.of(
                                Servers.require("pebble-challtestsrv").toString(),
                                "-dns01=" + dnsAddress,
                                "-management=127.0.0.1:" + dnsManagementPort,
                                "-defaultIPv4=127.0.0.1",
                                "-defaultIPv6=",
                                "-http01=",
                                "-https01=",
                                "-tlsalpn01="))
                .awaitPort(dnsManagementPort);
    }

    private void makeOwnCertificate() {
        String command = Servers.require("openssl") + " req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
                + " -days 30 -subj /CN=pebble -addext subjectAltName=IP:127.0.0.1 -keyout " + folder.resolve("key.pem")
                + " -out " + trustFile();
        try (ServerProcess openssl =
                ServerProcess.start(folder.resolve("openssl.log"), Map.of(), List.of(command.split(" ")))) {
            if (openssl.process().onExit().join().exitValue() != 0) {
                throw new AssertionError(openssl.output());
            }
        }
    }

    private SSLContext trustingItself() throws IOException, GeneralSecurityException {
        KeyStore roots = KeyStore.getInstance("PKCS12");
        roots.load(null, null);
        roots.setCertificateEntry(
                "pebble", Pem.certificates(Files.readString(trustFile())).get(0));
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(roots);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, trust.getTrustManagers(), null);
        return context;
    }

    public static Builder builder() {
        return new Builder();
    }

    public URI directory() {
        return URI.create("https://127.0.0.1:" + proxyPort + "/dir");
    }

    /** Every ACME request goes through it. */
    public FaultProxy proxy() {
        return proxy;
    }

    /** The PEM certificate of Pebble's own HTTPS. */
    public Path trustFile() {
        return folder.resolve("cert.pem");
    }

    /** The root of what it issues. */
    public X509Certificate root() {
        return root(0);
    }

    public X509Certificate root(int alternate) {
        return Pem.certificates(manage("/roots/" + alternate)).get(0);
    }

    public String terms() {
        return "data:text/plain,Do%20what%20thou%20wilt";
    }

    /** Where it validates http-01. */
    public int httpPort() {
        return httpPort;
    }

    /** Where it validates tls-alpn-01. */
    public int tlsPort() {
        return tlsPort;
    }

    public String dnsAddress() {
        return dnsAddress;
    }

    /** Calls pebble-challtestsrv's management API, such as {@code add-a} or {@code set-txt}. */
    public void dns(String command, Map<String, Object> arguments) {
        send(HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + dnsManagementPort + "/" + command))
                .POST(HttpRequest.BodyPublishers.ofString(JsonUtil.toJson(arguments))));
    }

    public void addA(String name, String address) {
        dns("add-a", Map.of("host", name + ".", "addresses", List.of(address)));
    }

    public void clearA(String name) {
        dns("clear-a", Map.of("host", name + "."));
    }

    public void addTxt(String name, String value) {
        dns("set-txt", Map.of("host", name + ".", "value", value));
    }

    public void clearTxt(String name) {
        dns("clear-txt", Map.of("host", name + "."));
    }

    public void setCname(String name, String target) {
        dns("set-cname", Map.of("host", name + ".", "target", target + "."));
    }

    public void clearCname(String name) {
        dns("clear-cname", Map.of("host", name + "."));
    }

    public void addCaa(String name, String tag, String value) {
        dns("add-caa", Map.of("host", name + ".", "policies", List.of(Map.of("tag", tag, "value", value))));
    }

    public void clearCaa(String name) {
        dns("clear-caa", Map.of("host", name + "."));
    }

    public long orders() {
        return count("Added order ");
    }

    public long accounts() {
        return count("accounts in memory");
    }

    public long issued() {
        return count("Issued certificate serial");
    }

    /** The JSON in which it says "Valid" or "Revoked", and the reason. */
    public String status(X509Certificate certificate) {
        return manage("/cert-status-by-serial/" + certificate.getSerialNumber().toString(16));
    }

    public String log() {
        return process.output();
    }

    private long count(String text) {
        return Pattern.compile(text).matcher(log()).results().count();
    }

    private String manage(String path) {
        return send(HttpRequest.newBuilder(URI.create("https://127.0.0.1:" + managementPort + path)));
    }

    private String send(HttpRequest.Builder request) {
        try {
            HttpResponse<String> response = http.send(request.build(), HttpResponse.BodyHandlers.ofString());
            if (response.statusCode() != 200) {
                throw new AssertionError(response + " " + response.body());
            }
            return response.body();
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Takes the CA down, and leaves its files. */
    public void stop() {
        proxy.close();
        process.kill();
    }

    @Override
    public void close() {
        stop();
        if (dns != null) {
            dns.kill();
        }
        HttpClients.close(http);
        FileSystemUtils.deleteRecursively(folder.toFile());
    }

    public static final class Builder {

        private final Map<String, Object> config = new HashMap<>();
        private final Map<String, String> environment = new HashMap<>(
                Map.of("PEBBLE_VA_NOSLEEP", "1", "PEBBLE_WFE_NONCEREJECT", "0", "PEBBLE_AUTHZREUSE", "0"));
        private int httpPort = FreePorts.next();
        private int tlsPort = FreePorts.next();
        private String dnsServer;

        public Builder ports(int http, int tls) {
            httpPort = http;
            tlsPort = tls;
            return this;
        }

        public Builder lifetime(Duration lifetime) {
            config.put("certificateValidityPeriod", lifetime.toSeconds());
            return this;
        }

        public Builder externalAccount(String keyId, String hmacKey) {
            config.put("externalAccountBindingRequired", true);
            config.put("externalAccountMACKeys", Map.of(keyId, hmacKey));
            return this;
        }

        public Builder rejectNonces(int percent) {
            environment.put("PEBBLE_WFE_NONCEREJECT", String.valueOf(percent));
            return this;
        }

        public Builder reuseAuthorizations(int percent) {
            environment.put("PEBBLE_AUTHZREUSE", String.valueOf(percent));
            return this;
        }

        public Builder alternateRoots(int count) {
            environment.put("PEBBLE_ALTERNATE_ROOTS", String.valueOf(count));
            return this;
        }

        /** A {@code host:port} in place of pebble-challtestsrv. */
        public Builder dnsServer(String address) {
            dnsServer = address;
            return this;
        }

        public Pebble start() {
            try {
                return new Pebble(this);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            } catch (GeneralSecurityException e) {
                throw new IllegalStateException(e);
            }
        }
    }
}
