package dev.greenlock.internal.actuator;

import static dev.greenlock.internal.actuator.MonitoredApp.at;
import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertificateInfo;
import dev.greenlock.testing.HttpReply;
import java.nio.file.Path;
import java.security.cert.CRLReason;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EndpointIT {

    private static MonitoredApp site;

    @BeforeAll
    static void start(@TempDir Path folder) {
        site = new MonitoredApp(folder);
        site.ca.faults().failValidation("broken.test", null);
        site.start(
                "management.endpoint.greenlock.access=unrestricted",
                "greenlock.domains=shop.test,www.shop.test",
                "greenlock.sites[0].domains=broken.test");
        join(site.app.greenlock().get("shop.test"));
        join(site.app.greenlock().get("tenant.test"));
        soon().until(() -> site.app.greenlock().status().get(0).lastError().isPresent());
    }

    @AfterAll
    static void stop() {
        site.close();
    }

    @Test
    void theListIsPagedAndDescribesEachSiteWithNoKey() throws Exception {
        CertificateInfo shop = served("shop.test");

        HttpReply first = site.get("greenlock?limit=2");
        HttpReply last = site.get("greenlock?limit=1&after=" + at(first, "next"));

        assertThat(at(first, "sites", 0, "lastError")).asString().contains("validation of broken.test failed");
        assertThat(at(first, "sites", 1, "names")).isEqualTo(List.of("shop.test", "www.shop.test"));
        assertThat(at(first, "sites", 1, "certificate"))
                .isEqualTo(Map.of(
                        "names", shop.names(),
                        "issuer", shop.issuer(),
                        "serialNumber", shop.serialNumber(),
                        "notBefore", shop.notBefore().toString(),
                        "notAfter", shop.notAfter().toString()));
        assertThat(Instant.parse((String) at(first, "sites", 1, "renewAt")))
                .isBetween(shop.notBefore(), shop.notAfter());
        assertThat(at(last, "sites", 0, "origin")).isEqualTo("on-demand");
        assertThat(at(last, "next")).isNull();
        assertThat(at(first, "accounts", 0, "url"))
                .isEqualTo(site.ca.accounts().get(0).url().toString());
        assertThat(site.get("greenlock").body()).contains("tenant.test").doesNotContainIgnoringCase("private");
    }

    @Test
    void aNameIsDiagnosed() throws Exception {
        HttpReply reply = site.get("greenlock/SHOP.test/diagnosis");

        assertThat(at(reply, "name")).isEqualTo("shop.test");
        assertThat(at(reply, "findings", 0, "check")).isEqualTo("address");
        assertThat(at(reply, "findings", 0, "message")).asString().contains("greenlock.dns.resolvers");
    }

    @Test
    void aSiteThatIsNotDueIsRenewedOnlyByForce() throws Exception {
        CertificateInfo before = served("shop.test");

        assertThat(site.post("greenlock/shop.test/renew?force=true", "").status())
                .isEqualTo(415);
        assertThat(at(site.post("greenlock/www.shop.test/renew", "{}"), "outcome"))
                .isEqualTo("not-due");
        HttpReply forced = site.post("greenlock/shop.test/renew", "{\"force\": true}");

        assertThat(at(forced, "outcome")).isEqualTo("renewed");
        assertThat(at(forced, "certificate", "serialNumber"))
                .isEqualTo(served("shop.test").serialNumber())
                .isNotEqualTo(before.serialNumber());
    }

    @Test
    void aRevokedCertificateIsReplaced() throws Exception {
        CertificateInfo before = served("tenant.test");

        HttpReply reply = site.post("greenlock/tenant.test/revoke", "{\"reason\": \"key-compromise\"}");

        assertThat(site.ca.revocations()).containsEntry(before.chain().get(0), CRLReason.KEY_COMPROMISE);
        assertThat(at(reply, "certificate", "serialNumber"))
                .isEqualTo(served("tenant.test").serialNumber())
                .isNotEqualTo(before.serialNumber());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ?limit=0            |                     | 400 | from 1 to 1000
            ?limit=1001         |                     | 400 | from 1 to 1000
            ?limit=many         |                     | 400 | from 1 to 1000
            ?after=a..b         |                     | 400 | after:
            /a..b/diagnosis     |                     | 400 | name:
            /shop.test/horoscope |                    | 400 | Use diagnosis
            /a..b/renew         | {}                  | 400 | name:
            /shop.test/delete   | {}                  | 400 | Use renew or revoke
            /shop.test/renew    | {"force": "yes"}    | 400 | true or false
            /shop.test/revoke   | {}                  | 400 | key-compromise
            /shop.test/revoke   | {"reason": "bored"} | 400 | key-compromise
            /other.test/renew   | {}                  | 404 | no site has this name
            /broken.test/renew  | {}                  | 409 | broken.test
            /broken.test/revoke | {"reason": "superseded"} | 409 | no certificate to revoke
            """)
    void whatCannotBeDoneGetsItsStatusAndRemedy(String path, String body, int status, String remedy) throws Exception {
        HttpReply reply = body == null ? site.get("greenlock" + path) : site.post("greenlock" + path, body);

        assertThat(reply.status()).as(reply.body()).isEqualTo(status);
        assertThat(reply.body()).contains(remedy);
    }

    @Test
    void writingIsOffUnlessGranted(@TempDir Path folder) throws Exception {
        try (MonitoredApp plain = new MonitoredApp(folder)) {
            plain.start("greenlock.domains=shop.test");
            join(plain.app.greenlock().get("shop.test"));

            assertThat(plain.get("greenlock").status()).isEqualTo(200);
            assertThat(plain.post("greenlock/shop.test/renew", "{\"force\": true}")
                            .status())
                    .isIn(404, 405);
            assertThat(plain.post("greenlock/shop.test/revoke", "{\"reason\": \"superseded\"}")
                            .status())
                    .isIn(404, 405);
            assertThat(plain.ca.issued()).hasSize(1);
            assertThat(plain.ca.revocations()).isEmpty();
        }
    }

    private static CertificateInfo served(String name) {
        return join(site.app.greenlock().get(name)).orElseThrow().info();
    }
}
