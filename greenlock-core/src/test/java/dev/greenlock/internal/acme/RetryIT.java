package dev.greenlock.internal.acme;

import static dev.greenlock.internal.acme.OrderFixtures.failure;
import static dev.greenlock.internal.acme.OrderFixtures.keys;
import static dev.greenlock.testing.AcmeEndpoint.DIRECTORY;
import static dev.greenlock.testing.AcmeEndpoint.FINALIZE;
import static dev.greenlock.testing.AcmeEndpoint.KEY_CHANGE;
import static dev.greenlock.testing.AcmeEndpoint.NEW_ORDER;
import static dev.greenlock.testing.AcmeEndpoint.ORDER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.testing.AcmeEndpoint;
import dev.greenlock.testing.ProxiedRequest;
import java.io.IOException;
import java.security.KeyPair;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class RetryIT extends WithPebble {

    @ParameterizedTest
    @EnumSource(
            mode = EnumSource.Mode.EXCLUDE,
            names = {"ACCOUNT", "KEY_CHANGE", "REVOKE", "OTHER"})
    void everyStepOutlastsAGatewaysPageAndAnAnswerThatIsLost(AcmeEndpoint endpoint) {
        proxy.on(endpoint).once().errorPage(502);
        proxy.on(endpoint).once().afterPebbleActs().drop();

        account = client.register(keys(), null);
        order(1);

        assertThat(proxy.requests(endpoint)).extracting(ProxiedRequest::status).startsWith(502, 0);
        assertThat(issued()).isOne();
        assertThat(steps.notIssued).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {200, 500, 503, 504})
    void aFinalizationThatWentThroughIsNotSentAgain(int status) {
        proxy.on(FINALIZE).once().afterPebbleActs().errorPage(status);

        order(1);

        assertThat(proxy.requests(FINALIZE)).hasSize(1);
        assertThat(issued()).isOne();
    }

    @Test
    void aTimeOutIsTriedAgain() throws IOException {
        client.close();
        client = newClient(Duration.ofSeconds(2));
        proxy.on(NEW_ORDER).once().hang();

        order(1);

        assertThat(proxy.requests(NEW_ORDER)).hasSizeGreaterThan(1);
    }

    @ParameterizedTest
    @CsvSource({"503, 4", "429, 6", "403, 1"})
    void aFaultThatLastsEndsTheOrderAfterAFewTries(int status, int tries) {
        proxy.on(NEW_ORDER).errorPage(status);

        failure(Kind.UNAVAILABLE, () -> order(1));

        assertThat(proxy.requests(NEW_ORDER)).hasSize(tries);
        assertThat(proxy.requests(DIRECTORY)).hasSize(1);
        assertThat(steps.notIssued).isOne();
    }

    @Test
    void aRetryAfterBeyondThePatienceIsThrownAndTheOrderIsFinalizedWhenCollected() {
        proxy.on(FINALIZE).once().errorPage(503, "Retry-After: 60");

        assertThat(failure(Kind.UNAVAILABLE, () -> order(1)).retryAfter())
                .isAfter(clock.instant().plusSeconds(30));
        assertThat(proxy.requests()).last().extracting(ProxiedRequest::endpoint).isEqualTo(FINALIZE);
        assertThat(issued()).isZero();

        assertThat(client.collect(account, steps.pending, steps).privateKey())
                .isEqualTo(steps.pending.keys().getPrivate());
        assertThat(steps.notIssued).isZero();
    }

    @ParameterizedTest
    @CsvSource({"503, 1", "504, 0"})
    void nothingIsCertainWhileAFinalizationMayStillBeOnItsWay(int status, int notIssued) {
        proxy.on(FINALIZE).errorPage(status);

        failure(Kind.UNAVAILABLE, () -> order(1));

        assertThat(steps.notIssued).isEqualTo(notIssued);
    }

    @Test
    void aCertificateIssuedAsTheCaGoesDownIsCollectedByAnotherClient() throws IOException {
        proxy.on(FINALIZE, ORDER).afterPebbleActs().drop();
        failure(Kind.UNAVAILABLE, () -> order(1));
        proxy.reset();

        try (AcmeClient other = newClient(OrderFixtures.LONG)) {
            assertThat(other.collect(account, steps.pending, steps).info().names())
                    .isEqualTo(steps.pending.names());
        }
        assertThat(issued()).isOne();
        assertThat(steps.notIssued).isZero();
    }

    @Test
    void aKeyChangeSurvivesALostAnswerAndASecondCall() {
        AcmeAccount old = client.register(keys(), null);
        KeyPair next = keys();
        assertThat(client.findAccount(next)).isNull();
        proxy.on(KEY_CHANGE).once().afterPebbleActs().drop();

        client.changeKey(old, next);
        account = client.changeKey(old, next);

        assertThat(client.findAccount(next)).isEqualTo(old.url());
        order(1);
        assertThat(issued()).isOne();
    }

    @Test
    void aKeyThatIsAnotherAccountsIsRefused() {
        AcmeAccount other = client.register(keys(), null);

        assertThatThrownBy(() -> client.changeKey(other, account.keys()))
                .hasMessageStartingWith("changing the account's key failed");
        assertThat(client.findAccount(other.keys())).isEqualTo(other.url());
    }
}
