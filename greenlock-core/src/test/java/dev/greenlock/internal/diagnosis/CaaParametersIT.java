package dev.greenlock.internal.diagnosis;

import static dev.greenlock.ChallengeType.HTTP_01;
import static dev.greenlock.ChallengeType.TLS_ALPN_01;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Diagnosis.Finding;
import dev.greenlock.Diagnosis.Severity;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.testing.Knot;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** RFC 8657, for a site that tries http-01 and then tls-alpn-01. */
class CaaParametersIT {

    private static final String ZONE = """
            open CAA 0 issue "ca.test;"
            one CAA 0 issue "ca.test; accounturi=https://ca.test/acct/1"
            spaced CAA 0 issue "ca.test\\009; AccountURI = https://ca.test/acct/1 "
            two CAA 0 issue "ca.test; accounturi=https://ca.test/acct/1"
            two CAA 0 issue "ca.test; accounturi=https://ca.test/acct/2"
            anyone CAA 0 issue "ca.test; accounturi=https://ca.test/acct/1"
            anyone CAA 0 issue "ca.test"
            twice CAA 0 issue "ca.test; accounturi=https://ca.test/acct/1; accounturi=https://ca.test/acct/1"
            empty CAA 0 issue "ca.test; accounturi="
            otherca CAA 0 issue "other.test; accounturi=https://ca.test/acct/1"
            alias CAA 0 issue "ca.test; accounturi=https://v1.ca.test/reg/1"
            split CAA 0 issue "ca.test; accounturi=https://ca.test/acct/1; validationmethods=dns-01"
            split CAA 0 issue "ca.test; accounturi=https://ca.test/acct/2; validationmethods=http-01"
            wild CAA 0 issue "ca.test"
            wild CAA 0 issuewild "ca.test; accounturi=https://ca.test/acct/1"
            second CAA 0 issue "ca.test; validationmethods=ca-foo,tls-alpn-01"
            both CAA 0 issue "ca.test; validationmethods=tls-alpn-01"
            both CAA 0 issue "ca.test; validationmethods=http-01"
            none CAA 0 issue "ca.test; validationmethods="
            gap CAA 0 issue "ca.test; validationmethods=dns-01, http-01"
            trailing CAA 0 issue "ca.test; validationmethods=http-01;"
            again CAA 0 issue "ca.test; validationmethods=http-01; validationmethods=http-01"
            """;

    @AutoClose
    private static Knot knot;

    @AutoClose
    private static Diagnoser diagnoser;

    @BeforeAll
    static void start() {
        knot = Knot.start(Map.of("example.test", ZONE));
        diagnoser = new Diagnoser(DnsResolver.of(List.of(knot.address())), null, () -> 0, Clock.systemUTC());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            open     |    | OK       | allow this CA
            one      | 1  | OK       | allow this CA
            one      | 11 | BLOCKING | Add a record with accounturi=https://ca.test/acct/11,
            one      |    | WARNING  | not registered yet
            spaced   | 1  | OK       | allow this CA
            spaced   | 2  | BLOCKING | forbid this account
            two      | 2  | OK       | acct/2
            two      | 3  | BLOCKING | forbid this account
            anyone   | 2  | OK       | allow this CA
            anyone   |    | OK       | allow this CA
            twice    | 1  | BLOCKING | more than one accounturi
            twice    |    | BLOCKING | more than one accounturi
            empty    | 1  | BLOCKING | forbid this account
            otherca  | 1  | BLOCKING | forbid this CA
            alias    | 1  | WARNING  | may forbid this account
            alias    | 2  | BLOCKING | forbid this account
            split    | 1  | BLOCKING | forbid http-01 and tls-alpn-01
            split    | 2  | OK       | allow this CA
            *.split  | 1  | OK       | allow this CA
            *.split  | 2  | BLOCKING | forbid dns-01
            wild     | 2  | OK       | allow this CA
            *.wild   | 2  | BLOCKING | forbid this account: issuewild
            second   | 1  | WARNING  | Put tls-alpn-01 first
            both     | 1  | OK       | allow this CA
            none     | 1  | BLOCKING | forbid http-01
            gap      | 1  | WARNING  | malformed
            trailing | 1  | WARNING  | malformed
            again    | 1  | WARNING  | malformed
            """)
    void oneRecordMustAllowBothAccountAndMethod(String host, String account, Severity expected, String message) {
        String accountUrl = account == null ? null : "https://ca.test/acct/" + account;
        List<Finding> findings = diagnoser.preflight(new Diagnoser.Request(
                host + ".example.test", List.of(HTTP_01, TLS_ALPN_01), List.of("ca.test"), null, null, accountUrl));

        assertThat(findings)
                .filteredOn(finding -> finding.check().equals("caa"))
                .singleElement()
                .satisfies(caa -> {
                    assertThat(caa.message()).contains(message);
                    assertThat(caa.severity()).isEqualTo(expected);
                });
    }
}
