package dev.greenlock.internal.challenge;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.Challenge;
import dev.greenlock.internal.acme.ChallengeSolver;
import dev.greenlock.internal.acme.PresentedChallenges;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.support.Digests;
import dev.greenlock.spi.HttpChallengePublisher;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ChallengeServiceTest extends SharedStoreFixture {

    private static final String ACME_IDENTIFIER = "1.3.6.1.5.5.7.1.31";

    @Test
    void wildcardsTakeDnsWhateverIsPreferred() {
        ChallengeSolver solver = node().solver(ChallengeType.TLS_ALPN_01, null);

        assertThat(solver.typeFor("example.test")).isEqualTo(ChallengeType.TLS_ALPN_01);
        assertThat(solver.typeFor("*.example.test")).isEqualTo(ChallengeType.DNS_01);
    }

    @Test
    void everyNodeAnswersUntilTheAnswersAreTakenDown() {
        List<ChallengeService> nodes = List.of(node(), node());
        PresentedChallenges presented = present(nodes.get(0), http("one"), alpn("example.test", "two"));
        for (ChallengeService node : nodes) {
            assertThat(node.httpAnswer("one").join()).hasValue("one.print");
            assertThat(node.httpAnswer("two").join()).isEmpty();
            assertProves(node.alpnAnswer("example.test").join().orElseThrow(), "example.test", "two.print");
        }

        presented.close();

        assertThat(records()).isEmpty();
        for (ChallengeService node : nodes) {
            assertThat(node.httpAnswer("one").join()).isEmpty();
            assertThat(node.alpnAnswer("example.test").join()).isEmpty();
        }
    }

    @Test
    void fetchedCompletesOnlyWhenEveryAnswerWasAskedFor() {
        ChallengeService node = node();
        PresentedChallenges presented = present(node, http("one"), alpn("example.test", "two"));

        node.httpAnswer("one").join();
        assertThat(presented.fetched()).isNotDone();

        node.alpnAnswer("example.test").join();
        assertThat(presented.fetched()).isCompleted();
    }

    @ParameterizedTest
    @CsvSource({
        "192.0.2.7, 7.2.0.192.in-addr.arpa",
        "2001:db8::1, 1.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.0.8.b.d.0.1.0.0.2.ip6.arpa"
    })
    void addressIsAnsweredUnderItsReverseName(String address, String serverName) {
        present(node(), alpn(address, "token"));

        assertProves(node().alpnAnswer(serverName).join().orElseThrow(), address, "token.print");
    }

    @Test
    void newOrderWinsOverWhatACrashLeftForTheSameName() {
        ChallengeService other = node();
        present(node(), alpn("example.test", "old"));
        other.alpnAnswer("example.test").join();
        clock.advance(Duration.ofMinutes(1));

        present(node(), alpn("example.test", "new"));

        assertProves(other.alpnAnswer("example.test").join().orElseThrow(), "example.test", "new.print");
    }

    @Test
    void whatACrashLeftIsRemovedFromTheStoreAndTheWebrootByALaterOrder(@TempDir Path root) {
        present(node(new WebrootPublisher(root)), http("left"));
        Path file = root.resolve(".well-known/acme-challenge/left");
        assertThat(file).exists();
        clock.advance(Duration.ofHours(2));
        ChallengeService restarted = node(new WebrootPublisher(root));

        present(restarted, http("later")).close();

        await().atMost(Duration.ofSeconds(60)).untilAsserted(() -> {
            assertThat(records()).isEmpty();
            assertThat(file).doesNotExist();
        });
        assertThat(restarted.httpAnswer("left").join()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"nonsense", "TLS_ALPN_01 999 token print", "HTTP_01 example.test ../token print"})
    void unusableRecordHarmsOnlyItself(String line) {
        stores.main()
                .put(
                        "challenges/bad",
                        Fields.builder()
                                .put("since", clock.instant())
                                .put("answers", line)
                                .build());
        present(node(), http("good"));

        assertThat(node().httpAnswer("good").join()).hasValue("good.print");
        assertThat(records()).doesNotContain("challenges/bad");
    }

    @Test
    void tokenThatIsNotBase64urlReachesNeitherStoreNorPublisher() {
        Recorder publisher = new Recorder();
        ChallengeService node = node(publisher);
        int before = store.calls().size();

        for (String token : List.of("", "../x", "a b", "a\n", "é", "a".repeat(129))) {
            assertThat(node.httpAnswer(token).join()).isEmpty();
            assertThatIllegalArgumentException().isThrownBy(() -> node.probe("example.test", token, "answer"));
        }

        assertThat(store.calls()).hasSize(before);
        assertThat(publisher.calls).isEmpty();
    }

    @Test
    void probeIsAnsweredByAnotherNodeAndPublished() {
        Recorder publisher = new Recorder();

        try (PresentedChallenges unused = node(publisher).probe("example.test", "probe", "two words")) {
            assertThat(node().httpAnswer("probe").join()).hasValue("two words");
        }

        assertThat(publisher.calls).containsExactly("publish probe", "withdraw probe");
    }

    @Test
    void failingPublisherLeavesNothingBehindAndShowsNoToken() {
        Recorder publisher = new Recorder();

        assertThatThrownBy(() -> present(node(publisher), http("first"), http("refused")))
                .isInstanceOfSatisfying(
                        AcmeException.class,
                        e -> assertThat(e.kind()).isEqualTo(AcmeException.Kind.CHALLENGE_UNAVAILABLE))
                .hasMessageContaining("HttpChallengePublisher")
                .hasMessageNotContaining("refused");

        assertThat(publisher.calls).contains("withdraw first", "withdraw refused");
        assertThat(records()).isEmpty();
    }

    @Test
    void missingDnsProviderNamesThePropertyAndTakesTheOtherAnswersDown() {
        Challenge dns = new Challenge("example.test", ChallengeType.DNS_01, "two", "two.print");

        assertThatThrownBy(() -> present(node(), http("one"), dns))
                .isInstanceOf(AcmeException.class)
                .hasMessageContaining("greenlock.dns.provider");

        assertThat(records()).isEmpty();
    }

    @Test
    void interruptedThreadStillCleansUp() {
        PresentedChallenges presented = present(node(), http("one"));

        Thread.currentThread().interrupt();
        presented.close();

        assertThat(Thread.interrupted()).isTrue();
        assertThat(records()).isEmpty();
    }

    @Test
    void withTheStoreDownOwnAnswersAreServedAndNoNewOnesPresented() {
        ChallengeService node = node();
        PresentedChallenges presented = present(node, http("one"));
        store.fail(call -> true);

        assertThat(node.httpAnswer("one").join()).hasValue("one.print");
        assertThat(node.alpnAnswer("example.test").join()).isEmpty();
        assertThatThrownBy(() -> present(node, http("two"))).isInstanceOf(StoreException.class);
        assertThat(node.httpAnswer("two").join()).isEmpty();

        presented.close();
        assertThat(node.httpAnswer("one").join()).isEmpty();
    }

    private static void assertProves(CertifiedKey pair, String name, String keyAuthorization) {
        X509Certificate certificate = pair.chain().get(0);
        assertThat(pair.privateKey().getAlgorithm()).isEqualTo("EC");
        assertThat(Names.of(certificate)).containsExactly(name);
        assertThat(certificate.getCriticalExtensionOIDs()).contains(ACME_IDENTIFIER);
        assertThat(certificate.getExtensionValue(ACME_IDENTIFIER))
                .endsWith(Digests.sha256(keyAuthorization.getBytes(US_ASCII)));
    }

    private static final class Recorder implements HttpChallengePublisher {

        final List<String> calls = new CopyOnWriteArrayList<>();

        @Override
        public void publish(String name, String token, String keyAuthorization) {
            calls.add("publish " + token);
            if (token.equals("refused")) {
                throw new IllegalStateException("cannot put " + keyAuthorization + " at " + token);
            }
        }

        @Override
        public void withdraw(String name, String token) {
            calls.add("withdraw " + token);
            if (token.equals("refused")) {
                throw new IllegalStateException("cannot remove " + token);
            }
        }
    }
}
