package dev.greenlock.guides;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.Servers;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.security.cert.X509Certificate;
import org.junit.jupiter.api.Test;

class OneDomainGuideIT extends GuideFlow {

    private final GuidePage page = GuidePage.guide("one-domain");
    private final String settings = page.section("Configure").block("yaml");

    @Test
    void theReadmesTwoPropertiesAreEnough() throws IOException {
        try (TestApp app =
                application(GuidePage.read("README.md").block("yaml")).start()) {
            assertThat(served(app.httpsPort(), "www.example.com")).isEqualTo(served(app.httpsPort(), "example.com"));
        }
    }

    @Test
    void theRehearsalPasses() throws IOException {
        GuidePage section = page.section("Rehearse");
        rehearse(application(settings), argumentsOf("sudo", section.block("sh")));
        awaitLog(section);
        assertThat(root.resolve("var")).doesNotExist();
    }

    @Test
    void closedPortsAreReportedAndARestartWithOpenOnesGetsACertificateThatOutlivesTheNext() throws IOException {
        try (TestApp app =
                application(settings).ports(FreePorts.next(), FreePorts.next()).start()) {
            awaitLog(page.section("firewall"));
            assertThat(app.greenlock().status("example.com").validUntil()).isEmpty();
        }
        X509Certificate first;
        try (TestApp app = application(settings).start()) {
            awaitLog(page.section("When it works"));
            first = served(app.httpsPort(), "example.com");
            assertThat(HttpReply.get(app.httpPort(), "example.com", "/").header("Location"))
                    .isEqualTo("https://example.com/");
        }
        try (TestApp app = application(settings).start()) {
            assertThat(served(app.httpsPort(), "www.example.com")).isEqualTo(first);
        }
        assertThat(pebble.issued()).isEqualTo(1);
        assertThat(root.resolve("var/lib/my-app/greenlock")).isNotEmptyDirectory();
    }

    @Test
    void theLaptopProfileServesCurl() throws IOException {
        Servers.require("curl");
        GuidePage section = page.section("laptop");
        String profile = section.block("yaml");
        try (TestApp app =
                application(settings, profile).unset("greenlock.acme.server").start()) {
            awaitLog(section);
            assertThat(profile).contains("port: 8443");
            assertThat(shell(replace(section.block("sh"), ":8443", ":" + app.httpsPort())))
                    .contains("hello");
        }
    }
}
