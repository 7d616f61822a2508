package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CA;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.support.Digests;
import dev.greenlock.testing.Eventually;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.Servers;
import dev.greenlock.testing.SplittingRelay;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Chromium offers X25519MLKEM768, whose key share takes its ClientHello past one packet. */
@Tag("handshake")
abstract class PostQuantumContract extends ServerContractPart {

    private static final int X25519 = 0x001d;
    private static final int X25519_MLKEM768 = 0x11ec;

    /** JEP 527. */
    private static final int FIRST_JAVA_WITH_MLKEM_IN_TLS = 27;

    PostQuantumContract(ServerUnderTest server) {
        super(server);
    }

    @Test
    void aBrowsersTwoPacketHelloGetsTheEnginesBestGroupParkedOrNot(@TempDir Path folder) throws IOException {
        Path chromium = Servers.require("chromium");
        CertifiedKey pair = CA.issue("new.test");
        try (ServerApp app = server.start(
                "greenlock.on-demand.wait=5m", "greenlock.tls.handshake-timeout=5m", "server.http2.enabled=true")) {
            boolean hybrid = "boringssl".equals(app.context.getEnvironment().getProperty("greenlock.tls.engine"))
                    || Runtime.version().feature() >= FIRST_JAVA_WITH_MLKEM_IN_TLS;
            app.certificates.order("new.test");
            for (String visit : List.of("parked", "direct")) {
                try (var relay = new SplittingRelay(app.https(), () -> HttpReply.get(app.http(), "other.test", "/"));
                        ServerProcess browser = open(chromium, folder, relay.port(), visit, pair)) {
                    if (visit.equals("parked")) {
                        soon().until(() -> app.parked() > 0);
                        app.certificates.serve("new.test", pair);
                    }
                    Eventually.join(browser.process().onExit());

                    assertThat(browser.output()).contains("https /" + visit);
                    assertThat(relay.handshakes()).isNotEmpty().allSatisfy(handshake -> {
                        assertThat(handshake.helloBytes()).isGreaterThan(SplittingRelay.SEGMENT_BYTES);
                        assertThat(handshake.group()).isEqualTo(hybrid ? X25519_MLKEM768 : X25519);
                    });
                }
            }
        }
    }

    /** It can resolve no other name, and trusts this key alone. */
    private static ServerProcess open(Path chromium, Path folder, int port, String path, CertifiedKey pair) {
        byte[] pin = Digests.sha256(pair.chain().get(0).getPublicKey().getEncoded());
        return ServerProcess.start(
                folder.resolve(path + ".log"),
                Map.of(),
                List.of(
                        chromium.toString(),
                        "--headless",
                        // Chromium's sandbox refuses root, as which containers run the tests.
                        "--no-sandbox",
                        "--disable-gpu",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--no-proxy-server",
                        "--host-resolver-rules=MAP new.test 127.0.0.1, MAP * ~NOTFOUND",
                        "--ignore-certificate-errors-spki-list="
                                + Base64.getEncoder().encodeToString(pin),
                        "--user-data-dir=" + folder.resolve(path),
                        "--dump-dom",
                        "https://new.test:" + port + "/" + path));
    }
}
