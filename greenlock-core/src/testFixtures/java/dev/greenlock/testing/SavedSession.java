package dev.greenlock.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A TLS session that OpenSSL has saved. Unlike the JDK, it offers one to any port and under any name. */
public record SavedSession(Path file, String version) {

    /** What came of a connection. */
    public enum Result {
        RESUMED,
        FULL_HANDSHAKE,
        REFUSED
    }

    /** @param version {@code -tls1_2} or {@code -tls1_3} */
    public static SavedSession make(Path folder, String version, int port, String name, String... options)
            throws IOException {
        SavedSession session = new SavedSession(Files.createTempFile(folder, "session", ".pem"), version);
        List<String> all = new ArrayList<>(List.of(options));
        all.addAll(List.of("-sess_out", session.file.toString()));
        assertThat(session.connect(port, name, all)).isEqualTo(Result.FULL_HANDSHAKE);
        assertThat(session.file).isNotEmptyFile();
        return session;
    }

    public Result offer(int port, String name) throws IOException {
        return connect(port, name, List.of("-sess_in", file.toString()));
    }

    /** As a browser does, keeps the ticket that it is given in place of this one. */
    public Result offerAndKeepNext(int port, String name) throws IOException {
        return connect(port, name, List.of("-sess_in", file.toString(), "-sess_out", file.toString()));
    }

    private Result connect(int port, String name, List<String> options) throws IOException {
        List<String> command =
                new ArrayList<>(List.of(Servers.require("openssl").toString(), "s_client", "-ign_eof", version));
        command.addAll(List.of("-connect", "127.0.0.1:" + port, "-servername", name));
        command.addAll(options);
        Path log = Files.createTempFile(file.getParent(), "s_client", ".log");
        try (ServerProcess client = ServerProcess.start(log, Map.of(), command)) {
            try (OutputStream request = client.process().getOutputStream()) {
                request.write(
                        HttpReply.request("GET", name, "/", "Connection: close").getBytes(UTF_8));
            } catch (IOException refusedAlready) {
                // Its output says why.
            }
            Eventually.join(client.process().onExit());
            String output = client.output();
            if (!output.contains("HTTP/1.1 200")) {
                assertThat(output).contains("alert");
                return Result.REFUSED;
            }
            return output.contains("Reused,") ? Result.RESUMED : Result.FULL_HANDSHAKE;
        }
    }
}
