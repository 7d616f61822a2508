package dev.greenlock.internal.acme;

import static dev.greenlock.internal.acme.OrderFixtures.LONG;
import static dev.greenlock.internal.acme.OrderFixtures.failure;
import static dev.greenlock.internal.acme.OrderFixtures.request;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.localca.Garbage;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.localca.Validation;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class OrderFaultsIT extends WithLocalCa {

    @Test
    void caThatIsDownIsUnavailableUntilItIsBack() {
        ca.faults().down();
        assertThat(failure(Kind.UNAVAILABLE, () -> order("a.test"))).hasMessageContaining("can reach the CA");

        ca.faults().reset();
        assertIssued(order("a.test"));
    }

    @Test
    void caThatHangsIsGivenUpOn() {
        ca.faults().hang();
        try (AcmeClient hasty = newClient(Duration.ofMillis(300))) {
            assertThat(failure(Kind.UNAVAILABLE, hasty::directory)).hasMessageContaining("did not answer in time");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "HTML, NEW_ORDER, no Location",
        "EMPTY, NEW_ORDER, not JSON",
        "TRUNCATED_JSON, AUTHORIZATION, not JSON",
        "HUGE, NEW_ORDER, larger than",
        "HTML, CERTIFICATE, no certificate",
        "WRONG_KEY, CERTIFICATE, another key",
        "WRONG_NAMES, CERTIFICATE, other names"
    })
    void garbageIsNeverTakenOrQuoted(Garbage garbage, RequestKind kind, String cause) {
        ca.faults().garbage(garbage, kind);

        assertThat(failure(Kind.UNAVAILABLE, () -> order("a.test")))
                .hasMessageContaining(cause)
                .hasMessageNotContainingAny("{", "<html");
        assertThat(site.pending()).isEmpty();
    }

    @Test
    void forgottenAndDeactivatedAccountsAreGone() {
        ca.faults().deactivateAccounts();
        failure(Kind.ACCOUNT_GONE, () -> order("a.test"));

        ca.faults().forgetAccounts();
        failure(Kind.ACCOUNT_GONE, () -> order("a.test"));
    }

    @Test
    void challengeThatIsNotOfferedSpendsNoValidation() {
        ca.faults().withholdChallenge("http-01");
        long before = count(RequestKind.CHALLENGE);

        assertThat(failure(Kind.CHALLENGE_UNAVAILABLE, () -> order("a.test")))
                .hasMessageContaining("greenlock.challenges");
        assertThat(count(RequestKind.CHALLENGE)).isEqualTo(before);
    }

    @Test
    void listenersExceptionEndsTheOrderUnchanged() {
        RuntimeException stop = new IllegalStateException();
        long before = count(RequestKind.FINALIZE);
        OrderListener listener = new OrderFixtures.Steps() {
            @Override
            public void beforeFinalize(PendingOrder order) {
                throw stop;
            }
        };

        assertThatThrownBy(() -> client.order(account, request(http(), listener, "a.test")))
                .isSameAs(stop);
        assertThat(count(RequestKind.FINALIZE)).isEqualTo(before);
    }

    @Test
    void allChallengesStartTogetherAndStayUpUntilTheLastIsFinal() throws Exception {
        ca.faults().holdValidation("slow.test", null).failValidation("bad.test", null);
        FutureTask<AcmeException> order =
                start(() -> failure(Kind.VALIDATION, () -> order("bad.test", "slow.test", "last.test")));
        await().atMost(LONG).until(() -> validated().contains("last.test"));

        ca.faults().release();

        assertThat(order.get().failedNames()).containsExactly("bad.test");
        assertThat(validated()).contains("slow.test");
        assertThat(site.pending()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"AUTHORIZATION", "CHALLENGE", "ORDER", "CERTIFICATE"})
    void passingFaultDoesNotLoseTheOrder(RequestKind kind) {
        ca.faults()
                .pollingRetryAfter(Duration.ZERO)
                .reply(ProblemReply.of(503, "serverInternal", "busy").on(kind).times(2));
        int before = ca.issued().size();

        assertIssued(order("a.test"));
        assertThat(ca.issued()).hasSize(before + 1);
    }

    @Test
    void finalizationWhoseAnswerIsLostStillYieldsItsCertificate() {
        ca.faults().garbage(Garbage.TRUNCATED_JSON, RequestKind.FINALIZE);

        assertIssued(order("a.test"));
    }

    @Test
    void noRequestIsRepeatedSoonerThanRetryAfterAsks() {
        ca.faults()
                .pollingRetryAfter(Duration.ofSeconds(1))
                .reply(ProblemReply.of(503, "serverInternal", "busy")
                        .retryAfter(Duration.ofSeconds(1))
                        .on(RequestKind.CERTIFICATE)
                        .times(1));
        long start = System.nanoTime();

        assertIssued(order("a.test"));

        // The validation, the finalization and the download.
        assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThanOrEqualTo(Duration.ofSeconds(3));
    }

    @Test
    void retryAfterBeyondTheOrdersLimitEndsItWithThatTime() {
        ca.faults().pollingRetryAfter(Duration.ofHours(2)).holdValidation(null, null);

        assertThat(failure(Kind.UNAVAILABLE, () -> order("a.test")).retryAfter())
                .isAfter(clock.instant().plus(Duration.ofMinutes(110)));
    }

    @Test
    void validationThatNeverEndsIsGivenUpOn() {
        ca.faults().holdValidation(null, null);

        assertThat(failure(
                        Kind.UNAVAILABLE,
                        () -> client.order(account, request(http(), "a.test"), Duration.ofSeconds(1))))
                .hasMessageContaining("did not finish in 1 s");
        assertThat(site.pending()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource(names = {"NEW_ORDER", "CHALLENGE", "FINALIZE", "CERTIFICATE"})
    void interruptionEndsARequestAndSendsNoOther(RequestKind kind) throws Exception {
        ca.faults().hang(kind);
        long before = count(kind);
        FutureTask<Boolean> order = new FutureTask<>(() -> {
            assertThat(failure(Kind.UNAVAILABLE, () -> order("a.test"))).hasMessageEndingWith("it was interrupted.");
            return Thread.interrupted();
        });
        Thread thread = new Thread(order);
        thread.start();
        await().atMost(LONG).until(() -> count(kind) > before);

        thread.interrupt();

        assertThat(order.get()).as("still interrupted").isTrue();
        assertThat(count(kind)).isEqualTo(before + 1);
        assertThat(site.pending()).isEmpty();
    }

    @Test
    void parallelCallersShareOneReadOfTheDirectory() throws Exception {
        long before = count(RequestKind.DIRECTORY);
        try (AcmeClient fresh = newClient(LONG)) {
            List<FutureTask<CaDirectory>> calls =
                    Stream.generate(() -> start(fresh::directory)).limit(20).toList();
            for (FutureTask<CaDirectory> call : calls) {
                assertThat(call.get().terms()).isEqualTo(ca.terms());
            }
        }
        assertThat(count(RequestKind.DIRECTORY)).isEqualTo(before + 1);
    }

    @Test
    void laterOrdersAskForNoNonceEvenAfterARefusal() {
        long before = count(RequestKind.NEW_NONCE);
        ca.faults().reply(ProblemReply.of(400, "rejectedIdentifier", "no").forName("refused.test"));

        failure(Kind.REJECTED, () -> order("refused.test"));
        assertIssued(order("a.test"));

        assertThat(count(RequestKind.NEW_NONCE)).isEqualTo(before);
        assertThat(ca.requests()).allMatch(request -> request.userAgent().equals(OrderFixtures.AGENT));
    }

    private List<String> validated() {
        return ca.validations().stream()
                .filter(Validation::success)
                .map(Validation::name)
                .toList();
    }

    private void assertIssued(CertifiedKey pair) {
        assertThat(ca.issued()).last().isEqualTo(pair.chain().get(0));
    }

    private static <T> FutureTask<T> start(Callable<T> call) {
        FutureTask<T> task = new FutureTask<>(call);
        new Thread(task).start();
        return task;
    }
}
