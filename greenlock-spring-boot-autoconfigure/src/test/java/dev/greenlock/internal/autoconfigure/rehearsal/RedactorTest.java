package dev.greenlock.internal.autoconfigure.rehearsal;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.mock.env.MockEnvironment;

class RedactorTest {

    private final Redactor redactor = Redactor.of(new MockEnvironment()
            .withProperty("CF_API_TOKEN", "\"open sesame\"")
            .withProperty("greenlock.dns.exec.command", "/opt/hook,hunter-two")
            .withProperty("greenlock.dns.rfc2136.keySecret", "${elsewhere}")
            .withProperty("elsewhere", "hunter-two-and-more")
            .withProperty("broken.password", "${unset}")
            .withProperty("short.password", "the")
            .withProperty("greenlock.key-type", "ec-p256"));

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            the script said open sesame.                  | the script said ***.
            hunter-two, hunter-two-and-more               | ***, ***
            see https://me:p@ss@dns.test/zones            | see https://***@dns.test/zones
            visit https://ca.test/unpause?jwt=a.b.c today | visit https://ca.test/unpause?*** today
            contact jo.doe+acme@example.com refused       | contact ***@example.com refused
            token q7Zk2Vw9Xr4Lm8Tb1Ny6Hc3Jd5F= is wrong   | token *** is wrong
            """)
    void masks(String said, String shown) {
        assertThat(redactor.message(said)).isEqualTo(shown);
    }

    @ParameterizedTest
    @CsvSource({
        "the CA could not fetch http://shop.example.com/.well-known/acme-challenge/ from 203.0.113.7:80",
        "Raise greenlock.dns.propagation-timeout for the ec-p256 key at acme-staging-v02.api.letsencrypt.org"
    })
    void leavesWhatAReaderNeeds(String said) {
        assertThat(redactor.message(said)).isEqualTo(said);
    }
}
