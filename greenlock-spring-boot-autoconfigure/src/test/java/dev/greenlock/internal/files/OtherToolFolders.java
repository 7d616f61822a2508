package dev.greenlock.internal.files;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.pem.Pem;
import dev.greenlock.testing.OtherCa;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.Servers;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.security.PrivateKey;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jose4j.json.JsonUtil;

/** Has Greenlock's own npm packages write a folder. */
public record OtherToolFolders(int version, Path folder, String server, PrivateKey accountKey) {

    static final String EMAIL = "node@example.test";

    private static final Path NODE_PROJECT = Path.of("src/test/node").toAbsolutePath();

    /** The same folder, as written while Greenlock used another CA. */
    public OtherToolFolders from(String otherServer) {
        return new OtherToolFolders(version, folder, otherServer, accountKey);
    }

    public CertifiedKey write(CertifiedKey pair) throws IOException {
        return write(pair, Map.of());
    }

    /** See write-tree.js for what more a job may have. */
    CertifiedKey write(CertifiedKey pair, Map<String, ?> more) throws IOException {
        Path node = Servers.require("node");
        if (!Files.isDirectory(NODE_PROJECT.resolve("node_modules"))) {
            Servers.missing("src/test/node/node_modules");
        }
        Map<String, Object> job = new HashMap<>(more);
        job.putAll(Map.of(
                "version", version,
                "folder", folder.toString(),
                "server", server,
                "email", EMAIL,
                "accountKey", Pem.encode(accountKey),
                "names", pair.info().names(),
                "privkey", pair.privateKeyPem(),
                "cert", OtherCa.pem(pair, 0),
                "chain", pair.chainPem().substring(OtherCa.pem(pair, 0).length())));
        Path file = Files.writeString(folder.resolveSibling("job.json"), JsonUtil.toJson(job));
        run(
                folder.resolveSibling("node.log"),
                Map.of(),
                List.of(node.toString(), NODE_PROJECT + "/write-tree.js", file.toString()));
        return pair;
    }

    static void run(Path log, Map<String, String> environment, List<String> command) {
        try (ServerProcess program = ServerProcess.start(log, environment, command)) {
            ServedCertificates.soon().until(() -> !program.process().isAlive());
            assertThat(program.process().exitValue()).as(program::output).isZero();
        }
    }

    /** Differs after any write, even one that is undone. */
    static Map<Path, String> snapshot(Path folder) throws IOException {
        Map<Path, String> all = new TreeMap<>();
        try (Stream<Path> paths = Files.walk(folder)) {
            for (Path path : paths.toList()) {
                String content = Files.isRegularFile(path) ? Files.readString(path, StandardCharsets.ISO_8859_1) : "";
                all.put(path, Files.getAttribute(path, "unix:ctime", LinkOption.NOFOLLOW_LINKS) + content);
            }
        }
        return all;
    }
}
