package dev.greenlock.internal.files.sites;

import static dev.greenlock.ChallengeType.DNS_01;
import static dev.greenlock.ChallengeType.HTTP_01;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.KeyType;
import dev.greenlock.Site;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GreenlockConfigTest {

    private static final String LIST = """
            {
              "defaults": {
                "subscriberEmail": "ops@example.com", "agreeToTerms": true, "serverKeyType": "RSA-2048",
                "store": { "module": "greenlock-store-fs", "basePath": "./greenlock.d" },
                "challenges": { "http-01": { "module": "acme-http-01-standalone" } }, "renewOffset": "-45d"
              },
              "sites": [
                { "subject": "example.com", "altnames": ["www.example.com", "example.com"], "renewAt": 1.5e12 },
                { "subject": "gone.example.com", "altnames": ["gone.example.com"], "deletedAt": 1577836800000 },
                { "subject": "Bücher.example", "subscriberEmail": "shop@example.com", "serverKeyType": "P-384",
                  "challenges": { "dns-01": { "module": "acme-dns-01-digitalocean", "token": "s3cret" } } }
              ]
            }
            """;

    private static final String BY_SUBJECT = """
            {
              "subscriberEmail": "ops@example.com", "agreeToTerms": true, "serverKeyType": "RSA-2048",
              "sites": {
                "example.com": { "subject": "example.com", "altnames": ["example.com", "www.example.com"] },
                "gone.example.com": { "deletedAt": 1 },
                "b\\u00fccher.example": { "subscriberEmail": "shop@example.com", "serverKeyType": "EC-P384", "deletedAt": 0,
                  "challenges": { "dns-01": { "module": "acme-dns-01-digitalocean", "token": "s3cret" } } }
              }
            }
            """;

    private static final List<Site> SITES = List.of(
            Site.builder("example.com", "www.example.com")
                    .email("ops@example.com")
                    .agreeToTerms(true)
                    .keyType(KeyType.RSA_2048)
                    .build(),
            Site.builder("xn--bcher-kva.example")
                    .email("shop@example.com")
                    .agreeToTerms(true)
                    .keyType(KeyType.EC_P384)
                    .challenges(DNS_01)
                    .build());

    @Test
    void eitherShapeInAnyEncodingGivesTheSameSites() {
        for (String text : List.of(LIST, BY_SUBJECT)) {
            String windows = "\uFEFF" + text.replace("\n", "\r\n");
            for (byte[] file : List.of(
                    text.getBytes(UTF_8),
                    windows.getBytes(UTF_8),
                    windows.getBytes(UTF_16LE),
                    text.getBytes(UTF_16BE))) {
                GreenlockConfig config = GreenlockConfig.parse(file);
                assertThat(config.sites()).extracting(SiteEntry::site).isEqualTo(SITES);
                assertThat(config.isDeleted("gone.example.com")).isTrue();
                assertThat(config.notes()).isEmpty();
                assertThat(config.sites().toString()).doesNotContain("s3cret");
            }
        }
    }

    @Test
    void nameInACodePageIsRefusedRatherThanGuessed() {
        assertThatThrownBy(() -> GreenlockConfig.parse(LIST.getBytes(ISO_8859_1)))
                .hasMessageContainingAll("line 10", "UTF-8");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            1.5e12 },            | 1.5e12 }             | line 9: a comma or ] is missing
            "s3cret" } } }       | "s3cret" } } },      | line 11: there is a comma after the last entry
            "s3cret"             | "s3cret              | line 11: a closing quote is missing
            "s3cret"             | s3cret               | line 11: a value is missing, or is text without
            "s3cret"             | “s3cret”             | line 11: JSON takes straight double quotes only
            "token":             | "token"              | line 11: a colon is missing
            "sites": [           | "sites": [ // mine   | line 7: JSON has no comments
            ./greenlock.d        | C:\\greenlock        | line 4: a backslash must be doubled
            "renewAt"            | "subject"            | line 8: 'subject' is there twice
            "sites"              | "Site"               | line 7: 'Site' should be 'sites'
            "altnames": ["www    | "altNames": ["www    | line 8: 'altNames' should be 'altnames'
            ["www.example.com", "example.com"] | "www.example.com" | line 8: 'altnames' must be a list
            "www.example.com"    | 7                    | line 8: each entry of 'altnames' must be text
            www.example.com      | www..example.com     | line 8: 'www..example.com'
            Bücher.example       | EXAMPLE.com          | line 10: the site example.com is at line 8 already
            "subject": "Bücher.example", |              | line 10: the site has no 'subject'
            ops@example.com      | ops                  | line 3: 'ops' is not an e-mail address
            P-384                | DSA                  | line 10: the serverKeyType 'DSA' is not
            "dns-01"             | "tls-sni-01"         | line 11: the challenge 'tls-sni-01' is not
            "module": "acme-dns-01-digitalocean", |     | line 11: the dns-01 challenge names no 'module'
            """)
    void mistakeGivesItsLineAndNoSecret(String good, String bad, String message) {
        String text = LIST.replace(good, bad == null ? "" : bad).replace("\n", "\r\n");
        assertThatThrownBy(() -> parse(text))
                .isInstanceOf(JsonValue.Mistake.class)
                .hasMessageStartingWith(message)
                .hasMessageNotContaining("s3cret");
    }

    @Test
    void fileCutOffAnywhereIsAMistake() {
        for (int length = 0; length < LIST.strip().length(); length++) {
            String part = LIST.substring(0, length);
            assertThatThrownBy(() -> parse(part)).isInstanceOf(JsonValue.Mistake.class);
        }
    }

    @Test
    void otherJsonIsAMistakeButAnEmptyListIsNot() {
        for (String text : List.of("{\"name\": \"app\"}", "[]", "null", "[".repeat(100_000), "{\"sites\": []} {}")) {
            assertThatThrownBy(() -> parse(text)).isInstanceOf(JsonValue.Mistake.class);
        }
        assertThat(parse("{\"sites\": []}").sites()).isEmpty();
    }

    @Test
    void modulesAndTheirOptionsGetOurNames() {
        assertModule(
                "'acme-dns-01-digitalocean', 'token': 't', 'baseUrl': 'https://api.digitalocean.com/v2/domains'",
                "digitalocean",
                Map.of("token", "t", "endpoint", "https://api.digitalocean.com/v2"));
        assertModule(
                "'acme-dns-01-namedotcom', 'username': 'u', 'token': 't', 'baseUrl': 'http://api.name.com/v4/'",
                "namecom",
                Map.of("username", "u", "token", "t", "endpoint", "https://api.name.com/core/v1"));
        assertModule("'acme-dns-01-cloudflare', 'token': 't', 'verbose': true", "cloudflare", Map.of("token", "t"));
        assertModule("'@someone/acme-dns-01-route53'", "route53", Map.of());
        assertModule("'exec', 'command[0]': '/bin/true'", "exec", Map.of());
        assertModule("'acme-dns-01-gandi', 'token': 't'", "acme-dns-01-gandi", Map.of());
    }

    @Test
    void challengesInTheDefaultsApplyAndAnHttpModuleThatIsNotUsedIsNamed() {
        GreenlockConfig config = parse("""
                {"defaults": {"challenges": [{"module": "acme-dns-01-cloudflare"}, {"module": "acme-http-01-s3"}]},
                 "sites": [{"subject": "example.com"}]}""");
        assertThat(config.sites().get(0).site().challenges()).containsExactly(HTTP_01, DNS_01);
        assertThat(config.notes()).singleElement().asString().contains("'acme-http-01-s3' is not used");
    }

    private static void assertModule(String module, String provider, Map<String, String> settings) {
        String text = "{'sites': [{'subject': 'example.com', 'challenges': {'dns-01': {'module': " + module + "}}}]}";
        DnsModule dns = parse(text.replace('\'', '"')).sites().get(0).dns();
        assertThat(dns.provider()).isEqualTo(provider);
        assertThat(dns.settings()).isEqualTo(settings);
    }

    private static GreenlockConfig parse(String text) {
        return GreenlockConfig.parse(text.getBytes(UTF_8));
    }
}
