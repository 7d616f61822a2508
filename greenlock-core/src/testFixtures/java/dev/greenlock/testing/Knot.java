package dev.greenlock.testing;

import static org.awaitility.Awaitility.await;

import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import org.springframework.util.FileSystemUtils;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.TSIG;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;
import org.xbill.DNS.Update;

/**
 * A real Knot DNS on loopback that takes signed updates. It can be Pebble's DNS server, though it follows a CNAME only
 * within one zone.
 */
public final class Knot implements AutoCloseable {

    public static final String KEY_NAME = "greenlock-test";

    private static final String CONFIGURATION = """
            server:
              rundir: "%1$s"
              listen: 127.0.0.1@%2$d
              udp-workers: 1
              tcp-workers: 2
              background-workers: 1
            log:
              - target: stderr
                any: info
            database:
              storage: "%1$s"
            key:
              - id: %3$s
                algorithm: hmac-sha256
                secret: %4$s
            acl:
              - id: updates
                key: %3$s
                action: update
            template:
              - id: default
                storage: "%1$s"
                acl: updates
                zonefile-sync: -1
                journal-content: none
            zone:
            """;
    private static final String APEX = """
            $TTL 60
            @ SOA ns hostmaster 1 3600 600 86400 60
            @ NS ns
            ns A 127.0.0.1
            """;

    private final int port = FreePorts.next();
    private final String secret;
    private final Path folder;
    private final ServerProcess process;

    private Knot(Map<String, String> zones) throws IOException {
        Path knotd = Servers.require("knotd");
        byte[] key = new byte[32];
        new SecureRandom().nextBytes(key);
        secret = Base64.getEncoder().encodeToString(key);
        folder = Files.createTempDirectory("knot");
        StringBuilder configuration = new StringBuilder(CONFIGURATION.formatted(folder, port, KEY_NAME, secret));
        for (Map.Entry<String, String> zone : zones.entrySet()) {
            Files.writeString(folder.resolve(zone.getKey() + ".zone"), APEX + zone.getValue() + "\n");
            configuration.append("  - domain: ").append(zone.getKey()).append('\n');
        }
        Path file = Files.writeString(folder.resolve("knot.conf"), configuration);
        process = ServerProcess.start(
                        folder.resolve("knot.log"), Map.of(), List.of(knotd.toString(), "-c", file.toString()))
                .awaitPort(port);
        await().atMost(Duration.ofMinutes(1))
                .pollInterval(Duration.ofMillis(20))
                .until(() -> {
                    if (process.output().contains("error:")) {
                        throw new AssertionError(process.output());
                    }
                    return zones.keySet().stream()
                            .noneMatch(zone -> query(zone, Type.SOA).isEmpty());
                });
    }

    /**
     * @param zones by apex, the lines of a zone file beyond its SOA and NS, such as {@code "www A 127.0.0.1"}. Each
     *     top-level domain gets a zone too, so that a climb for CAA records ends with an answer.
     */
    public static Knot start(Map<String, String> zones) {
        Map<String, String> all = new HashMap<>(zones);
        zones.keySet().forEach(zone -> all.putIfAbsent(zone.substring(zone.lastIndexOf('.') + 1), ""));
        try {
            return new Knot(all);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public int port() {
        return port;
    }

    /** As {@code host:port}, for Pebble's {@code -dnsserver} and for {@code greenlock.dns.resolvers}. */
    public String address() {
        return "127.0.0.1:" + port;
    }

    /** The settings of the rfc2136 provider, by their short names. */
    public Map<String, String> rfc2136() {
        return Map.of("server", address(), "key-name", KEY_NAME, "key-secret", secret);
    }

    /** The properties that send every look-up and every dns-01 record here. */
    public Map<String, String> properties() {
        Map<String, String> properties = new HashMap<>();
        properties.put("greenlock.dns.resolvers", address());
        properties.put("greenlock.dns.provider", "rfc2136");
        rfc2136().forEach((key, value) -> properties.put("greenlock.dns.rfc2136." + key, value));
        return properties;
    }

    /** {@link #properties()} as {@code name=value}. */
    public String[] propertyValues() {
        return properties().entrySet().stream().map(Object::toString).toArray(String[]::new);
    }

    /** The TXT values at exactly this name. */
    public List<String> txt(String name) {
        return query(name, Type.TXT).stream()
                .map(record -> String.join("", ((TXTRecord) record).getStrings()))
                .toList();
    }

    /** Adds a record, such as {@code add("example.test", "shop", "A", "127.0.0.1")}. */
    public void add(String zone, String host, String type, String data) {
        update(zone, host, type, data, Update::add);
    }

    /** In place of all records of that type. */
    public void replace(String zone, String host, String type, String data) {
        update(zone, host, type, data, Update::replace);
    }

    private void update(String zone, String host, String type, String data, BiConsumer<Update, Record> change) {
        try {
            Name apex = Name.fromString(zone, Name.root);
            Update update = new Update(apex);
            change.accept(
                    update,
                    Record.fromString(Name.fromString(host, apex), Type.value(type), DClass.IN, 60, data, apex));
            new TSIG(TSIG.HMAC_SHA256, KEY_NAME, secret).apply(update, null);
            int outcome = exchange(update).getRcode();
            if (outcome != Rcode.NOERROR) {
                throw new AssertionError("Knot refused the update: " + Rcode.string(outcome));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        process.kill();
        FileSystemUtils.deleteRecursively(folder.toFile());
    }

    private List<Record> query(String text, int type) {
        try {
            Name name = Name.fromString(text, Name.root);
            return exchange(Message.newQuery(Record.newRecord(name, type, DClass.IN)))
                    .getSection(Section.ANSWER)
                    .stream()
                    .filter(record ->
                            record.getType() == type && record.getName().equals(name))
                    .toList();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** By hand, since dnsjava's resolver would start the thread that other tests prove absent. */
    private Message exchange(Message request) throws IOException {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            socket.setSoTimeout(60_000);
            byte[] bytes = request.toWire();
            DataOutputStream out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream()));
            out.writeShort(bytes.length);
            out.write(bytes);
            out.flush();
            DataInputStream in = new DataInputStream(socket.getInputStream());
            return new Message(in.readNBytes(in.readUnsignedShort()));
        }
    }
}
