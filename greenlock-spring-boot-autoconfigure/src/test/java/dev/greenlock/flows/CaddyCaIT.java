package dev.greenlock.flows;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.testing.CaddyCa;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.Servers;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A CA that shares no code with Let's Encrypt's or ours, and offers no renewal advice. */
class CaddyCaIT {

    /** The site is a loopback address of its own: Caddy looks nothing up, and ports 80 and 443 are free on it. */
    private final String site = "127." + ThreadLocalRandom.current().nextInt(1, 255) + "."
            + ThreadLocalRandom.current().nextInt(256) + ".2";

    private final MovableClock clock = new MovableClock();

    @ParameterizedTest
    @ValueSource(strings = {"http-01", "tls-alpn-01"})
    void applicationGetsACertificateAndRenewsItWhenDue(String challenge, @TempDir Path store, @TempDir Path caFolder)
            throws IOException {
        Servers.skipIf(!canListen(80) || !canListen(443), "this user cannot listen on ports 80 and 443 of " + site);
        try (CaddyCa ca = new CaddyCa(caFolder);
                TestApp app = TestApp.builder(store)
                        .clock(clock)
                        .ports(80, 443)
                        .domains(site)
                        .properties(
                                "server.address=" + site,
                                "greenlock.challenges=" + challenge,
                                "greenlock.acme.server=" + ca.directory(),
                                "greenlock.acme.trust-certificate=" + ca.rootFile())
                        .start()) {
            app.awaitEvent(Issued.class, site);
            X509Certificate first = visit(ca);

            clock.advance(Duration.ofHours(9));
            app.awaitEvent(Renewed.class, site);

            assertThat(visit(ca).getSerialNumber()).isNotEqualTo(first.getSerialNumber());
            assertThat(app.events(Failed.class)).isEmpty();
        }
    }

    private X509Certificate visit(CaddyCa ca) throws IOException {
        try (TlsClient.Connection connection = TlsClient.trusting(ca.root()).connect(new Socket(site, 443), site)) {
            assertThat(connection.get("/").body()).isEqualTo("hello");
            return connection.certificate();
        }
    }

    private boolean canListen(int port) {
        try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getByName(site))) {
            return socket.isBound();
        } catch (IOException e) {
            return false;
        }
    }
}
