package dev.greenlock.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.SimpleResolver;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;

/** A real PowerDNS on loopback, with its HTTP API. */
public final class PowerDns implements AutoCloseable {

    public static final String API_KEY = "k3y-of-the-api";

    private static final Path SCHEMA = Path.of("/usr/share/pdns-backend-sqlite3/schema/schema.sqlite3.sql");

    /** With no suffix, it does not poll its makers for security news. */
    private static final String CONFIGURATION = """
            security-poll-suffix=
            launch=gsqlite3
            gsqlite3-database=%1$s/zones.db
            gsqlite3-pragma-synchronous=0
            socket-dir=%1$s
            local-address=127.0.0.1
            local-port=%2$d
            cache-ttl=0
            query-cache-ttl=0
            negquery-cache-ttl=0
            zone-cache-refresh-interval=0
            webserver-address=127.0.0.1
            webserver-port=%3$d
            api=yes
            api-key=%4$s
            """;

    private final int port = FreePorts.next();
    private final int apiPort = FreePorts.next();
    private final ServerProcess process;

    public PowerDns(Path folder, String... zones) throws IOException, InterruptedException {
        String server = Servers.require("pdns_server").toString();
        if (!Files.exists(SCHEMA)) {
            Servers.missing("pdns-backend-sqlite3");
        }
        new ProcessBuilder(Servers.require("sqlite3").toString(), folder + "/zones.db")
                .redirectInput(SCHEMA.toFile())
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
        Files.writeString(folder.resolve("pdns.conf"), CONFIGURATION.formatted(folder, port, apiPort, API_KEY));
        process = ServerProcess.start(folder.resolve("pdns.log"), Map.of(), List.of(server, "--config-dir=" + folder))
                .awaitPort(port)
                .awaitPort(apiPort);
        for (String zone : zones) {
            HttpRequest request = HttpRequest.newBuilder(URI.create(api() + "/api/v1/servers/localhost/zones"))
                    .version(HttpClient.Version.HTTP_1_1)
                    .header("X-API-Key", API_KEY)
                    .POST(HttpRequest.BodyPublishers.ofString(
                            "{\"name\": \"%1$s.\", \"kind\": \"Native\", \"nameservers\": [\"ns.%1$s.\"]}"
                                    .formatted(zone)))
                    .build();
            HttpResponse<String> answer =
                    HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());
            if (answer.statusCode() != 201) {
                throw new AssertionError(answer.body() + process.output());
            }
        }
    }

    public String api() {
        return "http://127.0.0.1:" + apiPort;
    }

    public String address() {
        return "127.0.0.1:" + port;
    }

    public List<String> txt(String name) {
        // Not through the core's resolver, whose dnsjava is shaded.
        try {
            Record question = Record.newRecord(Name.fromString(name, Name.root), Type.TXT, DClass.IN);
            return new SimpleResolver(new InetSocketAddress("127.0.0.1", port))
                    .send(Message.newQuery(question)).getSection(Section.ANSWER).stream()
                            .map(record -> String.join("", ((TXTRecord) record).getStrings()))
                            .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        process.kill();
    }
}
