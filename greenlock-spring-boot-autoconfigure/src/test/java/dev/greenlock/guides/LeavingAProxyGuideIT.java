package dev.greenlock.guides;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.files.AcmeClients;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LeavingAProxyGuideIT extends GuideFlow {

    /** There is no such user here, so of the commands under sudo only the copy runs. */
    private static final String SUDO = """
            sudo() { case $1 in cp) "$@";; install) mkdir -p "${@: -1}";; esac; }
            """;

    private final GuidePage page = GuidePage.guide("leaving-a-proxy");

    @ParameterizedTest
    @ValueSource(strings = {"certbot", "caddy", "traefik"})
    void whatTheRealProgramObtainedIsServedWithNoOrder(String program) throws IOException {
        AcmeClients clients = new AcmeClients(pebble, Files.createDirectory(root.resolve(program)));
        Path theirs = switch (program) {
            case "certbot" -> clients.certbot("-d", "example.com");
            case "caddy" -> clients.caddy("example.com");
            default -> clients.traefik("example.com", "www.example.com");
        };
        long orders = pebble.orders();
        shell(SUDO + replace(page.section("Copy").block("sh"), "/etc/letsencrypt", theirs));
        try (TestApp app = application(page.block("yaml")).start()) {
            awaitLog(page.section("When it works"));
            served(app.httpsPort(), "example.com");
        }
        assertThat(pebble.orders()).isEqualTo(orders);
    }

    @Test
    void aProxyThatStillHoldsThePortStopsTheStart() throws IOException {
        TestApp.Builder builder = application(GuidePage.read("README.md").block("yaml"));
        try (ServerSocket proxy = new ServerSocket(pebble.httpPort(), 1, InetAddress.getLoopbackAddress())) {
            assertThatThrownBy(builder::start).isInstanceOf(RuntimeException.class);
            String said = log().replace(String.valueOf(proxy.getLocalPort()), "80");
            page.section("still running")
                    .output()
                    .forEach(line -> assertThat(said).containsPattern(line));
        }
    }
}
