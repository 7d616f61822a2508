package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.contentOf;
import static org.assertj.core.api.Assertions.tuple;

import dev.greenlock.AccountInfo;
import dev.greenlock.Approval;
import dev.greenlock.CertifiedKey;
import dev.greenlock.Site;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.support.Digests;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.Knot;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.net.URI;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class AccountsIT extends LocalCaFlow {

    @BeforeEach
    void approveAll() {
        builder.approver(request -> Approval.allow());
    }

    @Test
    void theUrlIsInTheBeanAndOnceInEachRunsLog(CapturedOutput output) {
        builder.properties("greenlock.email=ops@a.test");
        URI url;
        try (TestApp app = builder.start()) {
            assertThat(app.greenlock().accounts()).isEmpty();
            inService(app, "a.test");
            inService(app, "b.test");
            url = ca.accounts().get(0).url();

            assertThat(app.greenlock().accounts())
                    .extracting(AccountInfo::url, AccountInfo::directory, AccountInfo::email)
                    .containsExactly(tuple(url, ca.directory(), Optional.of("ops@a.test")));
            assertThat(output.getAll()).containsOnlyOnce(url.toString());
        }
        try (TestApp ignored = builder.start()) {
            soon().until(() -> output.getAll()
                            .lines()
                            .filter(line -> line.endsWith(url.toString()))
                            .count()
                    == 2);
        }
    }

    @Test
    void aRolloverKeepsTheAccountAndAnInstanceThatWasUsingTheOldKeyGoesOn() {
        try (TestApp app = builder.start();
                TestApp other = TestApp.builder(store)
                        .ca(ca)
                        .clock(clock)
                        .approver(request -> Approval.deny())
                        .start()) {
            inService(app, "a.test");
            String before = record();
            ca.faults().hang(RequestKind.NEW_ORDER);
            CompletableFuture<Optional<CertifiedKey>> underWay = app.greenlock().get("b.test");
            soon().until(() -> requests(RequestKind.NEW_ORDER) == 2);

            join(rollKey(other));
            ca.faults().release();

            assertThat(join(underWay)).isPresent();
            assertThat(record()).isNotEqualTo(before).doesNotContain("next-private-key");
            assertThat(ca.accounts()).hasSize(1);
            assertThatThrownBy(() -> join(app.greenlock().rollAccountKey(URI.create("https://ca.test/1"))))
                    .hasMessageContaining("There is no account");
        }
    }

    /** Nothing is written from the given write on, as after a kill. The account is filed twice, as an imported one is. */
    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4})
    void aRolloverThatIsCutShortAtAnyWriteLosesNoAccount(int lastWrite) {
        WatchedStore watched = new WatchedStore(store);
        builder.bean("store", CertificateStore.class, watched);
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            try (Stores stores = Stores.of(new WatchedStore(store), clock)) {
                Fields account = stores.main()
                        .read(accounts() + "default", Function.identity())
                        .value();
                stores.main().put(accounts() + Digests.sha256Hex("ops@c.test").substring(0, 32), account);
            }
            AtomicInteger writes = new AtomicInteger();
            watched.fail(call -> call.matches("write .*/accounts/.*") && writes.incrementAndGet() >= lastWrite);

            assertThat(rollKey(app)).failsWithin(TestApp.PATIENCE);
        }
        watched.heal();

        try (TestApp app = builder.start()) {
            join(app.greenlock().add(Site.builder("c.test").email("ops@c.test").build()));
            inService(app, "b.test");

            assertThat(ca.accounts()).hasSize(1);
            assertThat(record()).doesNotContain("next-private-key");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRolloverWhoseAnswerNeverComesIsSettledByTheNextOrder(boolean tookEffect) {
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            ProblemReply lost = ProblemReply.connectionReset();
            ca.faults()
                    .reply((tookEffect ? lost.afterActing() : lost).on(RequestKind.KEY_CHANGE))
                    .reply(lost.on(RequestKind.NEW_ACCOUNT));
            assertThat(rollKey(app)).failsWithin(TestApp.PATIENCE);
            assertThat(record()).contains("next-private-key");
            ca.faults().reset();

            inService(app, "b.test");

            assertThat(ca.accounts()).hasSize(1);
            assertThat(record()).doesNotContain("next-private-key");
        }
    }

    @Test
    void aRolloverThatTookEffectKeepsItsKeyThoughTheCaRefusesItAndTheLookUpAfterIt() {
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            ProblemReply refusal = ProblemReply.of(400, "malformed", "not here");
            ca.faults()
                    .reply(refusal.afterActing().on(RequestKind.KEY_CHANGE))
                    .reply(refusal.on(RequestKind.NEW_ACCOUNT));
            assertThatThrownBy(() -> join(rollKey(app))).hasMessageContaining("not here");
            ca.faults().reset();
            inService(app, "b.test");
            assertThat(ca.accounts()).hasSize(1);
        }
    }

    @Test
    void aRefusedRolloverLeavesTheAccountAsItWas() {
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            String before = record();
            ca.faults().reply(ProblemReply.of(400, "malformed", "not here").on(RequestKind.KEY_CHANGE));

            assertThatThrownBy(() -> join(rollKey(app))).hasMessageContaining("not here");
            assertThat(record()).isEqualTo(before);
        }
    }

    @Test
    void anAccountThatTheCaRefusesIsKeptAndOneWarningGivesBothUrls(CapturedOutput output) {
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            String old = record();
            URI oldUrl = app.greenlock().accounts().get(0).url();
            ca.faults().deactivateAccounts();

            inService(app, "b.test");

            URI newUrl = app.greenlock().accounts().get(0).url();
            assertThat(newUrl).isNotEqualTo(oldUrl);
            assertThat(output.getAll().lines().filter(line -> line.contains("WARN")))
                    .singleElement()
                    .asString()
                    .contains(oldUrl.toString(), newUrl.toString(), "CAA");
            assertThat(new WatchedStore(store).keys())
                    .filteredOn(key -> key.contains("/retired-accounts/"))
                    .singleElement()
                    .satisfies(key -> assertThat(store.resolve(key)).hasContent(old));
        }
    }

    @Test
    void anApplicationWithAnApproverAndAnAccountIsConnectedBeforeItsFirstVisitor() {
        try (TestApp app =
                builder.properties("greenlock.on-demand.keep-warm=false").start()) {
            inService(app, "a.test");
        }
        long nonces = requests(RequestKind.NEW_NONCE);
        try (TestApp ignored = builder.start()) {
            steadily().until(() -> requests(RequestKind.NEW_NONCE) == nonces);
        }

        try (TestApp ignored = builder.unset("greenlock.on-demand.keep-warm").start()) {
            soon().until(() -> requests(RequestKind.NEW_NONCE) > nonces);
        }
    }

    @Test
    void preflightAndDiagnoseJudgeACaaRecordByOurAccount() {
        try (Knot knot = Knot.start(Map.of("example.test", "ours A 127.0.0.1\ntheirs A 127.0.0.1\nfirst A 127.0.0.1"));
                TestApp app = builder.properties(
                                "greenlock.preflight.enabled=true",
                                "greenlock.challenges=tls-alpn-01",
                                "greenlock.dns.resolvers=" + knot.address())
                        .start()) {
            inService(app, "first.example.test");
            String pin =
                    "0 issue \"ca.localhost; accounturi=" + ca.accounts().get(0).url();
            knot.add("example.test", "ours", "CAA", pin + "\"");
            knot.add("example.test", "theirs", "CAA", pin + "0\"");

            inService(app, "ours.example.test");

            assertThatThrownBy(() -> inService(app, "theirs.example.test"))
                    .hasMessageContainingAll("held back", "accounturi");
            assertThat(app.greenlock().diagnose("theirs.example.test").isBlocked())
                    .isTrue();
            assertThat(app.greenlock().diagnose("ours.example.test").isBlocked())
                    .isFalse();
            assertThat(ca.orders()).hasSize(2);
        }
    }

    private CompletableFuture<?> rollKey(TestApp app) {
        return app.greenlock().rollAccountKey(ca.accounts().get(0).url());
    }

    private String accounts() {
        return StoreKeys.folder(ca.directory()) + "/accounts/";
    }

    private String record() {
        return contentOf(store.resolve(accounts() + "default").toFile());
    }
}
