package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Expiring;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.RevocationReason;
import dev.greenlock.localca.Garbage;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.PlacedOrder;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.store.CertificateStores;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.security.cert.CRLReason;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CaFaultsIT extends LocalCaFlow {

    @Test
    void throughEveryOutageTheOldCertificateServesAndRecoveryNeedsNoPerson() {
        Map<String, Runnable> faults = new LinkedHashMap<>();
        faults.put("down", () -> ca.faults().down());
        faults.put("hang", () -> ca.faults().hang(RequestKind.NEW_ORDER));
        faults.put(
                "500",
                () -> ca.faults()
                        .reply(ProblemReply.of(500, "serverInternal", "oops").on(RequestKind.FINALIZE)));
        for (Garbage garbage : Garbage.values()) {
            faults.put(garbage.name(), () -> ca.faults().garbage(garbage));
        }
        try (TestApp app = builder.domains("a.test")
                .properties("greenlock.acme.timeout=3s")
                .start()) {
            int renewals = 0;
            for (Map.Entry<String, Runnable> fault : faults.entrySet()) {
                CertificateInfo old = inService(app, "a.test");
                int failures = app.events(Failed.class).size();
                fault.getValue().run();
                clock.moveTo(old.notAfter().minus(Duration.ofDays(20)));

                Failed failed =
                        app.awaitEvents(Failed.class, "a.test", failures + 1).get(failures);
                assertThat(failed.message())
                        .as(fault.getKey())
                        .matches("a.test: [a-z' A-Z]+ failed: .* Next attempt at .*");
                assertThat(inService(app, "a.test")).as(fault.getKey()).isEqualTo(old);

                ca.faults().reset();
                clock.advance(Duration.ofHours(3));
                app.awaitEvents(Renewed.class, "a.test", ++renewals);
            }
        }
    }

    @Test
    void aForgottenOrDeactivatedAccountIsReplacedWithinTheSameRenewal() {
        try (TestApp app = builder.domains("a.test").start()) {
            inService(app, "a.test");

            ca.faults().forgetAccounts();
            clock.advance(Duration.ofDays(70));
            app.awaitEvents(Renewed.class, "a.test", 1);
            ca.faults().deactivateAccounts();
            clock.advance(Duration.ofDays(70));
            app.awaitEvents(Renewed.class, "a.test", 2);

            assertThat(app.events(Failed.class)).isEmpty();
            assertThat(ca.orders()).extracting(PlacedOrder::account).doesNotHaveDuplicates();
        }
    }

    @Test
    void aRenewalThatKeepsFailingWarnsAndTheExpiredCertificateIsStillServed() throws IOException {
        try (TestApp app = builder.domains("a.test").start()) {
            CertificateInfo old = inService(app, "a.test");
            ca.faults().down();

            clock.moveTo(old.notAfter().minus(Duration.ofDays(10)));
            assertThat(app.awaitEvent(Expiring.class, "a.test").certificate()).isEqualTo(old);

            // Only our clock has jumped: to the client the certificate is as good as ever.
            clock.advance(Duration.ofDays(400));
            assertThat(TlsClient.trusting(ca.root()).certificate(app.httpsPort(), "a.test"))
                    .isEqualTo(old.chain().get(0));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void afterARestartUnderAClockFarAheadATenantIsServedWhileTheCaIsDownOrHangs(boolean hangs) throws IOException {
        builder.approver(request -> Approval.allow()).properties("greenlock.acme.timeout=1h");
        CertificateInfo old;
        try (TestApp app = builder.start()) {
            old = inService(app, "a.test");
        }
        if (hangs) {
            ca.faults().hang(RequestKind.NEW_ORDER);
        } else {
            ca.faults().down();
        }
        clock.advance(Duration.ofDays(400));

        try (TestApp app = builder.start()) {
            assertThat(TlsClient.trusting(ca.root()).certificate(app.httpsPort(), "a.test"))
                    .isEqualTo(old.chain().get(0));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"PT7M", "-PT7M", "P400D", "-P400D"})
    void aWrongLocalClockNeitherStopsServiceNorCausesALoop(Duration error) throws IOException {
        ca.close();
        ca = builder.startCa(LocalCa.builder());
        clock.advance(error);
        try (TestApp app = builder.domains("a.test").start()) {
            TlsClient client = TlsClient.trusting(ca.root());
            assertThat(client.get(app.httpsPort(), "a.test", "/").body()).isEqualTo("hello");
            clock.advance(Duration.ofMinutes(2));
            steadily().until(() -> ca.orders().size() == 1);

            clock.moveTo(Instant.now());
            assertThat(client.get(app.httpsPort(), "a.test", "/").body()).isEqualTo("hello");
            int orders = ca.orders().size();
            clock.advance(Duration.ofDays(70));
            soon().until(() -> ca.orders().size() > orders);
        }
    }

    @Test
    void aRevocationWhoseReplacementFailsIsMadeGoodAfterARestart() {
        try (TestApp app = builder.domains("a.test").start()) {
            inService(app, "a.test");
            ca.faults().reply(ProblemReply.of(500, "serverInternal", "oops").on(RequestKind.NEW_ORDER));

            assertThat(app.greenlock().revoke("a.test", RevocationReason.KEY_COMPROMISE))
                    .failsWithin(TestApp.PATIENCE)
                    .withThrowableThat()
                    .withMessageContaining("oops");
            assertThat(ca.revocations()).containsValue(CRLReason.KEY_COMPROMISE);
        }
        assertThat(ca.issued()).hasSize(1);
        ca.faults().reset();
        try (TestApp app = builder.start()) {
            soon().until(() -> !ca.revocations()
                    .containsKey(inService(app, "a.test").chain().get(0)));
        }
    }

    @Test
    void tenRestartsWithAnOrderAndAHandshakeWaitingLeakNoThreadPortOrLease() throws IOException {
        ca.faults().hang(RequestKind.NEW_ORDER);
        builder.approver(request -> Approval.allow())
                .properties("greenlock.acme.timeout=1h", "greenlock.on-demand.wait=1h");
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        TlsClient client = TlsClient.trusting(ca.root());
        for (int start = 1; start <= 10; start++) {
            int orders = start;
            TestApp app = builder.start();
            CompletableFuture<Throwable> visitor = new CompletableFuture<>();
            new Thread(() -> visitor.complete(catchThrowable(() -> client.get(app.httpsPort(), "a.test", "/"))))
                    .start();
            soon().until(() -> requests(RequestKind.NEW_ORDER) == orders);

            join(CompletableFuture.runAsync(app::close, task -> new Thread(task).start()));

            assertThat(join(visitor)).isInstanceOf(IOException.class);
            CertificateStore files = CertificateStores.file(store);
            String lease = files.list("", null, 100).stream()
                    .filter(key -> key.contains("/accounts/"))
                    .findFirst()
                    .orElseThrow()
                    .replaceAll("accounts/.*", "certificates/a.test");
            assertThat(files.lease(lease, "test", Duration.ofSeconds(1))).isTrue();
            files.release(lease, "test");
        }

        soon().untilAsserted(() -> assertThat(Thread.getAllStackTraces().keySet())
                .filteredOn(thread -> !before.contains(thread))
                .extracting(Thread::getName)
                .noneMatch(name -> name.matches("(greenlock-(?!local-ca)|HttpClient|http|Catalina|container).*")));
    }
}
