package dev.greenlock.internal.acme;

import static dev.greenlock.internal.acme.OrderFixtures.failure;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AcmeProblemsIT extends WithLocalCa {

    private static final String TOKEN = "evaGxfADs6pSRb2LAv9IZf17Dt3juxGJ-PCt92wr-oA";
    private static final String THUMBPRINT = "9jg46WB3rR_AHD-EBXdN7cBkH1WOu0tA3M9fm21mqTI";

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            400 | accountDoesNotExist     | ACCOUNT_GONE | A new account
            409 | alreadyReplaced         | REJECTED     | placed again
            400 | alreadyRevoked          | REJECTED     | Nothing is left
            400 | badCSR                  | REJECTED     | greenlock.key-type
            400 | badNonce                | UNAVAILABLE  | status page
            400 | badPublicKey            | REJECTED     | greenlock.key-type
            400 | badRevocationReason     | REJECTED     | another reason
            400 | badSignatureAlgorithm   | REJECTED     | fallbacks[0].server
            403 | caa                     | REJECTED     | CAA record
            400 | compound                | REJECTED     | fallbacks[0] settings
            400 | connection              | REJECTED     | open ports
            400 | dns                     | REJECTED     | A or AAAA
            401 | externalAccountRequired | REJECTED     | fallbacks[0].eab.key-id
            400 | incorrectResponse       | REJECTED     | Point the name
            400 | invalidContact          | REJECTED     | greenlock.email
            400 | invalidProfile          | REJECTED     | greenlock.acme.profile
            400 | malformed               | REJECTED     | fallbacks[0] settings
            403 | orderNotReady           | REJECTED     | status page
            429 | rateLimited             | RATE_LIMITED | staging
            503 | rateLimited             | UNAVAILABLE  | slowed down
            400 | rejectedIdentifier      | REJECTED     | Take the name out
            500 | serverInternal          | UNAVAILABLE  | status page
            400 | tls                     | REJECTED     | open ports
            403 | unauthorized            | REJECTED     | account's rights
            400 | unsupportedContact      | REJECTED     | greenlock.email
            400 | unsupportedIdentifier   | REJECTED     | Take the name out
            403 | userActionRequired      | REJECTED     | Do what the CA asks
            400 | notInventedYet          | REJECTED     | fallbacks[0] settings
            """)
    void everyProblemGivesStepCauseAndRemedyAndKeepsRetryAfter(int status, String type, Kind kind, String remedy) {
        Instant before = clock.instant();

        AcmeException failure =
                refuse(kind, ProblemReply.of(status, type, "the detail").retryAfter(Duration.ofHours(1)));

        assertThat(failure)
                .hasMessageStartingWith("placing the order failed: the CA says \"the detail\" (" + type + ").")
                .hasMessageContaining(remedy);
        assertThat(failure.retryAfter().minusSeconds(3600)).isBetween(before, clock.instant());
    }

    @Test
    void retryAfterDateIsMeasuredOnTheCasClock() {
        clock.advance(Duration.ofDays(3));
        Instant expected = clock.instant().plusSeconds(3600);

        AcmeException failure = refuse(
                Kind.RATE_LIMITED,
                ProblemReply.of(429, "rateLimited", "later")
                        .retryAfter(Instant.now().plusSeconds(3600)));

        assertThat(failure.retryAfter())
                .isBetween(expected.minusSeconds(60), clock.instant().plusSeconds(3602));
    }

    @Test
    void limitOnNoncesIsTheWholeCasAndKeepsRetryAfter() {
        ca.faults()
                .reply(ProblemReply.of(429, "rateLimited", "later")
                        .retryAfter(Duration.ofHours(1))
                        .on(RequestKind.NEW_NONCE));
        try (AcmeClient fresh = newClient(OrderFixtures.LONG)) {
            AcmeException failure =
                    failure(Kind.UNAVAILABLE, () -> fresh.order(account, OrderFixtures.request(http(), "a.test")));

            assertThat(failure.retryAfter()).isAfter(clock.instant().plusSeconds(3000));
        }
    }

    @Test
    void detailLosesTokensAndControlCharacters() {
        String detail = "GET /.well-known/acme-challenge/short\r\n\033[2Jwanted " + TOKEN + "." + THUMBPRINT
                + ". Found " + THUMBPRINT + " or \"" + TOKEN + "." + THUMBPRINT + "\"";

        assertThat(refuse(Kind.REJECTED, ProblemReply.of(403, "unauthorized", detail)))
                .hasMessageContaining("acme-challenge/<token> \\u001b[2Jwanted <token>. Found <token> or \"<token>\"");
    }

    @Test
    void linkThatUnpausesAnAccountAndLongLabelsSurvive() {
        String link = "https://ca.test/unpause?jwt=eyJhbGciOiJIUzI1NiJ9." + "cGF5bG9hZA".repeat(20) + "." + THUMBPRINT;
        String name = "a".repeat(50) + ".example.test";

        assertThat(refuse(Kind.RATE_LIMITED, ProblemReply.of(429, "rateLimited", name + " is paused. Visit: " + link)))
                .hasMessageContainingAll(name, link);
    }

    @ParameterizedTest
    @CsvSource({"20", "200"})
    void pausedAccountIsToldToOpenTheWholeLinkAndNotToWait(int size) {
        String link = "https://ca.test/sfe/v1/unpause?jwt=eyJhbGciOiJIUzI1NiJ9." + "cGF5bG9hZA".repeat(size) + "."
                + THUMBPRINT;
        String detail = "Your account is temporarily prevented from requesting certificates for a.test and possibly"
                + " others. Please visit: " + link;

        assertThat(refuse(Kind.RATE_LIMITED, ProblemReply.of(429, "rateLimited", detail)))
                .hasMessageContainingAll("a.test", "Open " + link + " ")
                .hasMessageNotContaining("Wait for");
    }

    @Test
    void limitOnRequestsThatComesAsAProblemIsNoRefusalOfTheSite() {
        ProblemReply busy = ProblemReply.of(429, "rateLimited", "Service busy; retry later.");

        assertThat(refuse(Kind.UNAVAILABLE, busy.retryAfter(Duration.ofHours(1))))
                .hasMessageContaining("slowed down");
    }

    @Test
    void hugeDetailIsCutShort() {
        assertThat(refuse(Kind.REJECTED, ProblemReply.of(400, "malformed", "a".repeat(900_000)))
                        .getMessage())
                .hasSizeLessThan(1300);
    }

    @ParameterizedTest
    @CsvSource({
        "HTTP_01, connection, greenlock.challenges=tls-alpn-01",
        "HTTP_01, unauthorized, Another server answered",
        "HTTP_01, dns, A or AAAA record",
        "HTTP_01, caa, CAA record",
        "HTTP_01, tls, redirects",
        "TLS_ALPN_01, connection, greenlock.challenges=http-01",
        "TLS_ALPN_01, tls, must pass TLS through",
        "TLS_ALPN_01, malformed, and see what the CA says"
    })
    void failedValidationNamesEveryFailedNameAndTheRemedy(ChallengeType type, String problem, String remedy) {
        ca.faults().failValidation("a.test", null, problem).failValidation("c.test", null, problem);

        AcmeException failure = failure(
                Kind.VALIDATION,
                () -> client.order(account, OrderFixtures.request(site.solver(type), "a.test", "b.test", "c.test")));

        assertThat(failure.failedNames()).containsExactly("a.test", "c.test");
        assertThat(failure)
                .hasMessageStartingWith(type + " validation of a.test failed")
                .hasMessageContainingAll(remedy, "also failed for c.test");
    }

    private AcmeException refuse(Kind kind, ProblemReply reply) {
        ca.faults().reply(reply.on(RequestKind.NEW_ORDER));
        return failure(kind, () -> order("a.test"));
    }
}
