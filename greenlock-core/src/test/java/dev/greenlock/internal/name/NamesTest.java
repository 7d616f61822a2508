package dev.greenlock.internal.name;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.greenlock.ApprovalRequest;
import dev.greenlock.Greenlock;
import dev.greenlock.Site;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class NamesTest {

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "Example.COM|example.com",
                "'  example.com. '|example.com",
                "\u00a0example.com\u200b|example.com",
                "\ufeffexample.com|example.com",
                "*.Example.com.|*.example.com",
                "Bücher.example|xn--bcher-kva.example",
                "bu\u0308cher.example|xn--bcher-kva.example",
                "XN--BCHER-KVA.example|xn--bcher-kva.example",
                "*.bücher.example|*.xn--bcher-kva.example",
                // java.net.IDN gives fass.de and another sigma: other people's domains.
                "faß.de|xn--fa-hia.de",
                "βόλος.com|xn--nxasmm1c.com",
                "ｅｘａｍｐｌｅ。ｃｏｍ。|example.com",
                "r3---sn.example.com|r3---sn.example.com",
                "localhost|localhost",
                "192.0.2.1|192.0.2.1",
                "[2001:DB8:0:0:0:0:0:1]|2001:db8::1",
                "2001:0:0:1:0:0:0:1|2001:0:0:1::1",
                "0:0:0:0:0:0:0:1|::1",
                "2001:db8:0:1:1:1:10:0|2001:db8:0:1:1:1:10:0"
            })
    void aNameAsPeopleTypeItBecomesTheCleanForm(String typed, String clean) {
        assertThat(Names.normalize(typed)).isEqualTo(clean);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "https://example.com|host name alone",
                "example.com/shop|host name alone",
                "example.com:8443|has a port",
                "my_shop.example.com|Use a hyphen",
                "a..example.com|Remove the extra dot",
                "example.com..|Remove the extra dot",
                "-a.example.com|hyphen",
                "a.*.example.com|whole first label",
                "*.com|top-level domain",
                "a.com b.com|separate names with commas",
                "ops@example.com|'@'",
                "999.1.1.1|no IP address",
                "bÃ¼cher.example|UTF-8 that was read as ISO-8859-1",
                "b\uFFFD\uFFFDcher.example|lost in decoding",
                "xn--a.example|international name",
                "a\u200db.example|international name"
            })
    void aBadNameGetsItsValueAndTheFix(String typed, String fix) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Names.normalize(typed))
                .withMessageContaining(Printable.quote(typed))
                .withMessageContaining(fix);
        assertThat(Greenlock.isValidDomain(typed)).isFalse();
    }

    @Test
    void labelsAndNamesMayBeAsLongAsDnsAllowsAndNoLonger() {
        String label = "a".repeat(63);
        String longest = String.join(".", label, label, label, "a".repeat(61));

        assertThat(Names.normalize(longest)).hasSize(253);
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Names.normalize(longest + "a"))
                .withMessageContaining("253");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Names.normalize(label + "a.com"))
                .withMessageContaining("63");
    }

    @Test
    void aListLosesItsRepeatsAndEmptyEntriesAndKeepsItsOrder() {
        assertThat(Site.of("B.com, a.com.", " ", "b.com", ",c.com,").names())
                .containsExactly("b.com", "a.com", "c.com");
        assertThatIllegalArgumentException().isThrownBy(() -> Site.of(" ", "")).withMessageContaining("No name");
    }

    @Test
    void aWildcardCoversExactlyOneLabel() {
        List<String> names = List.of("*.example.com");

        assertThat(Names.covers(names, "a.example.com")).isTrue();
        assertThat(Names.covers(names, "example.com")).isFalse();
        assertThat(Names.covers(names, "a.b.example.com")).isFalse();
        assertThat(ApprovalRequest.of("Shop.Example.com.").wildcardName()).isEqualTo("*.example.com");
        assertThat(ApprovalRequest.of("example.com").wildcardName()).isEqualTo("example.com");
    }

    @Test
    void onlyHostNamesAndWildcardsAreDomains() {
        assertThat(Greenlock.isValidDomain("*.example.com")).isTrue();
        assertThat(Greenlock.isValidDomain("192.0.2.1")).isFalse();
        assertThat(Greenlock.isValidDomain(null)).isFalse();
    }

    @ParameterizedTest
    @CsvSource({
        "a.b.example.com,example.com",
        "*.shop.example.co.uk,example.co.uk",
        "example.co.uk,example.co.uk",
        "a.tenant.github.io,tenant.github.io",
        "a.b.c.ck,b.c.ck",
        "a.www.ck,www.ck",
        "a.b.xn--55qx5d.cn,b.xn--55qx5d.cn",
        "a.b.unlisted,b.unlisted",
        "192.0.2.1,192.0.2.1"
    })
    void theRegisteredDomainFollowsThePublicSuffixList(String name, String registered) {
        assertThat(RegisteredDomains.of(name)).isEqualTo(registered);
    }
}
