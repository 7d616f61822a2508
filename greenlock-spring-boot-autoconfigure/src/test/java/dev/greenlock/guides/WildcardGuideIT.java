package dev.greenlock.guides;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.testing.TestApp;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class WildcardGuideIT extends GuideFlow {

    private final GuidePage page = GuidePage.guide("wildcard");

    @Test
    void aTokenForAnotherZoneIsReportedAndTheRightOneGetsTheWildcard() throws IOException {
        try (KnotBackedCloudflare cloudflare = new KnotBackedCloudflare(knot)) {
            TestApp.Builder builder = withCloudflare(cloudflare);
            variables.put("CLOUDFLARE_TOKEN", "token-for-another-zone");
            try (TestApp app = builder.start()) {
                awaitLog(page.section("another zone"));
                assertThat(app.greenlock().status("*.example.com").validUntil()).isEmpty();
            }
            variables.put("CLOUDFLARE_TOKEN", KnotBackedCloudflare.TOKEN);
            try (TestApp app = builder.start()) {
                awaitLog(page.section("When it works"));
                assertThat(served(app.httpsPort(), "a.example.com")).isEqualTo(served(app.httpsPort(), "example.com"));
                assertThatThrownBy(() -> served(app.httpsPort(), "a.b.example.com"))
                        .hasMessageContaining("unrecognized_name");
            }
        }
    }

    @Test
    void theRehearsalPasses() throws IOException {
        String option = page.text().replaceFirst("(?s).*`('--greenlock.rehearsal[^`]*)`.*", "$1");
        variables.put("CLOUDFLARE_TOKEN", KnotBackedCloudflare.TOKEN);
        try (KnotBackedCloudflare cloudflare = new KnotBackedCloudflare(knot)) {
            rehearse(withCloudflare(cloudflare), argumentsOf("java", "java " + option));
        }
        awaitLog(GuidePage.guide("one-domain").section("Rehearse"));
        assertThat(log()).containsPattern("OK +dns-01");
    }

    private TestApp.Builder withCloudflare(KnotBackedCloudflare cloudflare) throws IOException {
        return application(page.block("yaml")).properties("greenlock.dns.cloudflare.endpoint=" + cloudflare.endpoint());
    }
}
