package dev.greenlock.internal.acme;

import static dev.greenlock.internal.acme.OrderFixtures.failure;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import java.net.URI;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Answers that public CAs are known to give, and Pebble does not. */
class PublicCaQuirksIT extends WithLocalCa {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ACCOUNT_GONE | Account is not valid, has status deactivated
            ACCOUNT_GONE | An account with the provided public key exists but is deactivated
            ACCOUNT_GONE | Account has been deactivated
            REJECTED     | Could not validate ARI field :: requester account did not request the certificate
            """)
    void onlyWordsAboutADeadAccountCostTheAccount(Kind kind, String detail) {
        ca.faults().reply(ProblemReply.of(403, "unauthorized", detail).on(RequestKind.NEW_ORDER));

        failure(kind, () -> order("a.test"));
    }

    @ParameterizedTest
    @EnumSource(names = {"AUTHORIZATION", "CHALLENGE", "FINALIZE", "ORDER", "CERTIFICATE"})
    void aReplicaThatLagsDoesNotLoseTheOrder(RequestKind kind) {
        int times = kind == RequestKind.CERTIFICATE ? 4 : 1;
        ca.faults()
                .pollingRetryAfter(Duration.ZERO)
                .reply(ProblemReply.of(404, "malformed", "No such thing")
                        .on(kind)
                        .times(times));
        int before = ca.issued().size();

        assertThat(order("a.test").chain().get(0)).isEqualTo(ca.issued().get(before));
        assertThat(ca.issued()).hasSize(before + 1);
    }

    @Test
    void aNewAccountThatIsNotKnownYetIsNotGivenUp() {
        ca.faults()
                .reply(ProblemReply.of(400, "accountDoesNotExist", "not found")
                        .on(RequestKind.NEW_ORDER)
                        .times(2));

        assertThat(order("a.test").info().names()).containsExactly("a.test");
    }

    @Test
    void aChallengeThatIsRefusedAndHasNotBegunEndsTheOrder() {
        ca.faults().reply(ProblemReply.of(400, "malformed", "no such challenge").on(RequestKind.CHALLENGE));

        assertThat(failure(Kind.REJECTED, () -> order("a.test"))).hasMessageContaining("no such challenge");
    }

    @Test
    void googlesDemandForAContactNamesTheProperty() {
        ca.faults().reply(ProblemReply.of(400, "malformed", "Accounts must have at least one contact."));

        assertThat(failure(Kind.REJECTED, () -> client.register(OrderFixtures.keys(), null)))
                .hasMessageEndingWith("Set greenlock.email.");
        assertThat(OrderFixtures.settings(URI.create("https://dv.acme-v02.api.pki.goog/directory"), ca.root())
                        .requiresContact())
                .isTrue();
        assertThat(OrderFixtures.settings(ca.directory(), ca.root()).requiresContact())
                .isFalse();
    }
}
