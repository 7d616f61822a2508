package dev.greenlock.internal.files;

import static dev.greenlock.internal.files.ServedCertificates.soon;

import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.Servers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** Has a real ACME client order from Pebble, and from no other CA. Each returns what its user would import from. */
public record AcmeClients(Pebble pebble, Path folder) {

    static final String EMAIL = "ops+tls@example.test";

    /** The one policy keeps Caddy from its default issuers, which are public CAs. */
    private static final String CADDY = """
            {"admin": {"disabled": true, "config": {"persist": false}},
             "apps": {
               "pki": {"certificate_authorities": {"local": {"install_trust": false}}},
               "tls": {"certificates": {"automate": ["%1$s", "intranet.test"]},
                       "automation": {"policies": [
                 {"subjects": ["intranet.test"], "issuers": [{"module": "internal"}]},
                 {"disable_ocsp_stapling": true,
                  "issuers": [{"module": "acme", "ca": "%2$s", "test_ca": "%2$s", "email": "%3$s",
                               "trusted_roots_pem_files": ["%4$s"],
                               "challenges": {"bind_host": "127.0.0.1", "http": {"alternate_port": %5$d},
                                              "tls-alpn": {"disabled": true}}}]}]}}}}
            """;

    private static final String TRAEFIK = """
            global: {checkNewVersion: false, sendAnonymousUsage: false}
            log: {level: INFO}
            entryPoints: {web: {address: "127.0.0.1:%d"}}
            providers: {file: {filename: "%s", watch: false}}
            certificatesResolvers:
              pebble:
                acme: {email: "%s", caServer: "%s", storage: "%s", keyType: EC256, httpChallenge: {entryPoint: web}}
            """;

    public Path certbot(String... arguments) {
        List<String> command = new ArrayList<>(List.of(
                Servers.require("certbot").toString(),
                "certonly",
                "--non-interactive",
                "--agree-tos",
                "--email=ops@example.test",
                "--no-eff-email",
                "--standalone",
                "--http-01-address=127.0.0.1",
                "--http-01-port=" + pebble.httpPort(),
                "--server=" + pebble.directory(),
                "--config-dir=" + folder.resolve("etc"),
                "--work-dir=" + folder.resolve("work"),
                "--logs-dir=" + folder.resolve("logs")));
        command.addAll(List.of(arguments));
        run(command.toArray(String[]::new));
        return folder.resolve("etc");
    }

    /** Also gets intranet.test from its internal CA. */
    public Path caddy(String name) throws IOException {
        Path config = Files.writeString(
                folder.resolve("caddy.json"),
                CADDY.formatted(name, pebble.directory(), EMAIL, pebble.trustFile(), pebble.httpPort()));
        Path data = folder.resolve("data");
        runUntil(
                () -> {
                    try (Stream<Path> files = Files.walk(data.resolve("caddy/certificates"))) {
                        return files.filter(file -> file.toFile().isFile()
                                                && file.toFile().length() > 0)
                                        .count()
                                == 6;
                    }
                },
                Servers.require("caddy").toString(),
                "run",
                "--config=" + config);
        return data;
    }

    public Path traefik(String name, String second) throws IOException {
        Path storage = Files.createDirectories(folder.resolve("letsencrypt")).resolve("acme.json");
        Path routes = Files.writeString(
                folder.resolve("routes.yml"),
                "http: {routers: {shop: {rule: 'Host(`%s`) || Host(`%s`)', service: noop@internal,"
                                .formatted(name, second)
                        + " tls: {certResolver: pebble}}}}");
        Path config = Files.writeString(
                folder.resolve("traefik.yml"),
                TRAEFIK.formatted(pebble.httpPort(), routes, EMAIL, pebble.directory(), storage));
        runUntil(
                () -> Files.readString(storage).matches("(?s).*\"certificate\".*\n}\\s*"),
                Servers.optional("traefik").toString(),
                "--configFile=" + config);
        return storage;
    }

    Path lego(String name, String second) {
        Path path = folder.resolve(".lego");
        run(
                Servers.require("lego").toString(),
                "--server=" + pebble.directory(),
                "--path=" + path,
                "--accept-tos",
                "--email=" + EMAIL,
                "--http",
                "--http.port=127.0.0.1:" + pebble.httpPort(),
                "--domains=" + name,
                "--domains=" + second,
                "run");
        return path;
    }

    Path acmeSh(String name, String second) {
        Servers.require("socat");
        Path home = folder.resolve(".acme.sh");
        List<String> command =
                new ArrayList<>(List.of(Servers.optional("acme.sh").toString(), "--issue", "--standalone"));
        Map.of(
                        "--home",
                        home,
                        "--server",
                        pebble.directory(),
                        "--ca-bundle",
                        pebble.trustFile(),
                        "--email",
                        EMAIL,
                        "--local-address",
                        "127.0.0.1",
                        "--httpport",
                        pebble.httpPort())
                .forEach((option, value) -> command.addAll(List.of(option, value.toString())));
        command.addAll(List.of("-d", name, "-d", second));
        run(command.toArray(String[]::new));
        return home;
    }

    private void run(String... command) {
        OtherToolFolders.run(folder.resolve("client.log"), environment(), List.of(command));
    }

    private void runUntil(Callable<Boolean> done, String... command) {
        try (ServerProcess client =
                ServerProcess.start(folder.resolve("client.log"), environment(), List.of(command))) {
            try {
                soon().ignoreExceptions().until(done);
            } catch (RuntimeException e) {
                throw new AssertionError(client.output(), e);
            }
        }
    }

    private Map<String, String> environment() {
        return Map.of(
                "HOME", folder.toString(),
                "XDG_DATA_HOME", folder.resolve("data").toString(),
                "XDG_CONFIG_HOME", folder.resolve("config").toString(),
                "LEGO_CA_CERTIFICATES", pebble.trustFile().toString(),
                "REQUESTS_CA_BUNDLE", pebble.trustFile().toString(),
                "no_proxy", "127.0.0.1,localhost");
    }
}
