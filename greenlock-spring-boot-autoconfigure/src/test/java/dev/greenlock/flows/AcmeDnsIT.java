package dev.greenlock.flows;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.ProviderSettings;
import dev.greenlock.internal.dns.provider.Rfc2136Provider;
import dev.greenlock.testing.AcmeDnsStandIn;
import dev.greenlock.testing.Knot;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AcmeDnsIT {

    private static final String ZONE = "example.test";

    @Test
    void twoSitesWithWildcardsShareOneAccount(@TempDir Path store) throws IOException {
        try (Knot knot = Knot.start(Map.of(ZONE, ""));
                Pebble pebble = Pebble.builder().dnsServer(knot.address()).start();
                AcmeDnsStandIn server = new AcmeDnsStandIn(
                        ZONE,
                        new Rfc2136Provider(
                                ProviderSettings.ofProperties("rfc2136", knot.rfc2136()), DnsResolver.none()))) {
            Map<String, String> account = server.register();
            knot.add(ZONE, "_acme-challenge.a", "CNAME", account.get("fulldomain") + ".");
            knot.add(ZONE, "_acme-challenge.b", "CNAME", account.get("fulldomain") + ".");
            TestApp.Builder builder = TestApp.builder(store)
                    .ca(pebble)
                    .properties(
                            "greenlock.sites[0].domains=a.example.test, *.a.example.test",
                            "greenlock.sites[1].domains=b.example.test, *.b.example.test",
                            "greenlock.dns.resolvers=" + knot.address(),
                            "greenlock.dns.provider=acme-dns",
                            "greenlock.dns.acmedns.endpoint=" + server.url(),
                            "greenlock.dns.acmedns.username=" + account.get("username"),
                            "greenlock.dns.acmedns.password=" + account.get("password"),
                            "greenlock.dns.acmedns.subdomain=" + account.get("subdomain"));

            try (TestApp app = builder.start()) {
                for (String site : List.of("a.example.test", "b.example.test")) {
                    app.awaitEvent(Issued.class, site);
                    var served = TlsClient.trusting(pebble.root()).certificate(app.httpsPort(), "any." + site);
                    assertThat(CertificateInfo.of(List.of(served)).names())
                            .containsExactlyInAnyOrder(site, "*." + site);
                }
                assertThat(pebble.orders()).isEqualTo(2);
            }
        }
    }
}
