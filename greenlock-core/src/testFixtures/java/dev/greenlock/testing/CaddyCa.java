package dev.greenlock.testing;

import static dev.greenlock.testing.Eventually.soon;

import dev.greenlock.internal.pem.Pem;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;

/**
 * Caddy's {@code acme_server} on loopback, with no admin port and its root in no trust store. Caddy 2.6 issues for 12
 * hours, validates on ports 80 and 443 only, and cannot be given a resolver: order only what needs no DNS.
 */
public final class CaddyCa implements AutoCloseable {

    // The one policy, for every name, keeps Caddy from its default issuers, which are public CAs.
    private static final String CONFIG = """
            {"admin": {"disabled": true, "config": {"persist": false}},
             "apps": {
               "pki": {"certificate_authorities": {"local": {"install_trust": false}}},
               "tls": {"certificates": {"automate": ["127.0.0.1"]},
                       "automation": {"policies": [{"issuers": [{"module": "internal"}]}]}},
               "http": {"servers": {"ca": {
                 "listen": ["127.0.0.1:%d"],
                 "protocols": ["h1", "h2"],
                 "automatic_https": {"disable": true},
                 "tls_connection_policies": [{"default_sni": "127.0.0.1"}],
                 "routes": [{"handle": [{"handler": "acme_server"}]}]}}}}}
            """;

    private final int port = FreePorts.next();
    private final Path folder;
    private final ServerProcess process;

    /** Everything that Caddy writes goes into the folder. */
    public CaddyCa(Path folder) throws IOException {
        this.folder = folder;
        Path binary = Servers.require("caddy");
        Path config = Files.writeString(folder.resolve("caddy.json"), CONFIG.formatted(port));
        String home = folder.toString();
        process = ServerProcess.start(
                        folder.resolve("caddy.log"),
                        Map.of("HOME", home, "XDG_DATA_HOME", home, "XDG_CONFIG_HOME", home),
                        List.of(binary.toString(), "run", "--config", config.toString()))
                .awaitPort(port);
        // The port opens before Caddy has a certificate for it.
        soon().ignoreExceptions().until(() -> TlsClient.trusting(root()).certificate(port, "127.0.0.1") != null);
    }

    public URI directory() {
        return URI.create("https://127.0.0.1:" + port + "/acme/local/directory");
    }

    /** The root of what it issues, and of its own HTTPS. */
    public Path rootFile() {
        return folder.resolve("caddy/pki/authorities/local/root.crt");
    }

    public X509Certificate root() throws IOException {
        return Pem.certificates(Files.readString(rootFile())).get(0);
    }

    @Override
    public void close() {
        process.kill();
    }
}
