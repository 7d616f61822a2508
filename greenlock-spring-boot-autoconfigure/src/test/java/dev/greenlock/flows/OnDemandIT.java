package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.ApprovalRequest;
import dev.greenlock.CertificateInfo;
import dev.greenlock.DomainApprover;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.GreenlockEvent.Denied;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.KeyType;
import dev.greenlock.Site;
import dev.greenlock.internal.lifecycle.CertificateManager;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OnDemandIT extends PebbleFlow {

    private final List<ApprovalRequest> asked = new CopyOnWriteArrayList<>();
    private final MovableClock clock = new MovableClock();
    private volatile DomainApprover answer = request -> Approval.allow();

    @BeforeEach
    void useTheApprover() {
        builder.approver(request -> {
            asked.add(request);
            return answer.approve(request);
        });
    }

    @Test
    void deniedAndInvalidNamesGetAnAlertAndCostNothing() throws IOException {
        WatchedStore watched = new WatchedStore(store);
        builder.bean("store", CertificateStore.class, watched);
        try (TestApp app = builder.start()) {
            served(app, "former.test");
        }
        List<String> threads = new CopyOnWriteArrayList<>();
        answer = request -> {
            threads.add(Thread.currentThread().getName());
            return Approval.deny();
        };
        try (TestApp app = builder.start()) {
            soon().until(() -> watched.calls().stream().anyMatch(call -> call.matches("list .*/due/")));
            watched.calls().clear();

            assertRefused(app, "former.test");
            assertRefused(app, "former.test");
            assertRefused(app, "bad_name.test");
            assertThatThrownBy(() -> client.sni("127.0.0.1").get(app.httpsPort(), "x.test", "/"))
                    .isInstanceOf(SSLException.class);

            assertThat(watched.calls()).noneMatch(call -> call.contains(".test"));
            assertThat(threads).singleElement().asString().startsWith("greenlock-approve");
            assertThat(app.requests()).isZero();
            assertThat(orders()).isEqualTo(1);
            app.awaitEvent(Denied.class, "former.test");
        }
    }

    @Test
    void aShutdownRightAfterAnOrderLeavesItsRenewalPlannedAndNothingToCollect() throws IOException {
        WatchedStore watched = new WatchedStore(store);
        CompletableFuture<Boolean> slowWrite = new CompletableFuture<>();
        watched.fail(call -> call.matches("write .*/due/.*") && !join(slowWrite));
        try (TestApp app =
                builder.bean("store", CertificateStore.class, watched).start()) {
            served(app, "new.test");
            assertThat(watched.keys()).anyMatch(key -> key.endsWith("/orders/new.test"));

            Thread closing = Thread.currentThread();
            var unused = CompletableFuture.runAsync(() -> {
                soon().until(() -> Stream.of(closing.getStackTrace())
                        .anyMatch(frame -> frame.getClassName().equals(CertificateManager.class.getName())));
                slowWrite.complete(true);
            });
        }
        assertThat(watched.keys())
                .noneMatch(key -> key.endsWith("/orders/new.test"))
                .anyMatch(key -> key.matches(".*/due/.*_new.test"));
    }

    @Test
    void aDenialIsForgottenAfterAWhile() throws IOException {
        answer = request -> Approval.deny();
        try (TestApp app = builder.clock(clock).start()) {
            assertRefused(app, "new.test");
            answer = request -> Approval.allow();
            assertRefused(app, "new.test");

            clock.advance(Duration.ofSeconds(61));

            assertThat(served(app, "new.test").names()).containsExactly("new.test");
        }
    }

    @Test
    void anApproverThatHangsIsInterruptedAndOrdersNothing() {
        AtomicBoolean interrupted = new AtomicBoolean();
        answer = request -> {
            try {
                new CountDownLatch(1).await();
            } catch (InterruptedException e) {
                interrupted.set(true);
            }
            return Approval.allow();
        };
        try (TestApp app =
                builder.properties("greenlock.on-demand.approver-timeout=500ms").start()) {
            assertThatThrownBy(() -> served(app, "slow.test")).isInstanceOf(SSLException.class);

            assertThat(app.awaitEvent(Failed.class, "slow.test").message())
                    .contains("greenlock.on-demand.approver-timeout");
            soon().untilTrue(interrupted);
            assertThat(orders()).isZero();
        }
    }

    @Test
    void theApproversSiteWidensTheCertificateAndCarriesItsOwnSettings() throws IOException {
        answer = request -> Approval.allow(Site.builder("shop.test", "www.shop.test")
                .agreeToTerms(true)
                .keyType(KeyType.EC_P384)
                .build());
        try (TestApp app = builder.unset("greenlock.agree-to-terms").start()) {
            CertificateInfo first = served(app, "www.shop.test");

            assertThat(served(app, "shop.test")).isEqualTo(first);
            assertThat(Keys.typeOf(first.chain().get(0).getPublicKey())).isEqualTo(KeyType.EC_P384);
            assertThat(asked).hasSize(1);
            assertThat(orders()).isEqualTo(1);
        }
    }

    @Test
    void aSiteThatMissesTheNameOrTakesAConfiguredSubjectIsRefused() throws IOException {
        answer = request -> Approval.allow(
                request.serverName().equals("a.test")
                        ? Site.of("other.test")
                        : Site.of("own.test", request.serverName()));
        try (TestApp app = builder.domains("own.test").start()) {
            CertificateInfo own = served(app, "own.test");
            assertThatThrownBy(() -> served(app, "a.test")).isInstanceOf(SSLException.class);
            assertThatThrownBy(() -> served(app, "b.test")).isInstanceOf(SSLException.class);

            assertThat(app.awaitEvent(Failed.class, "a.test").message()).contains("does not cover this name");
            assertThat(app.awaitEvent(Failed.class, "b.test").message()).contains("as another site does");
            assertThat(served(app, "own.test")).isEqualTo(own);
            assertThat(orders()).isEqualTo(1);
        }
    }

    private static Instant fourFifths(CertificateInfo certificate) {
        return certificate
                .notBefore()
                .plus(Duration.between(certificate.notBefore(), certificate.notAfter())
                        .multipliedBy(4)
                        .dividedBy(5));
    }

    @Test
    void aDenialAtRenewalLetsTheCertificateLapse() throws IOException {
        try (TestApp app = builder.clock(clock).start()) {
            CertificateInfo first = served(app, "gone.test");
            answer = request -> Approval.deny();

            clock.moveTo(fourFifths(first));
            app.awaitEvent(Denied.class, "gone.test");
            assertThat(asked.get(1).current()).contains(first);
            assertThat(served(app, "gone.test")).isEqualTo(first);

            clock.moveTo(first.notAfter().plusSeconds(5));
            assertRefused(app, "gone.test");
            soon().until(() -> app.greenlock().status().isEmpty());
            assertThat(orders()).isEqualTo(1);
        }
    }

    @Test
    void anExceptionAtRenewalKeepsTheCertificateAndOrdersNothingUntilItPasses() throws IOException {
        try (TestApp app = builder.clock(clock).start()) {
            CertificateInfo first = served(app, "shop.test");
            answer = request -> {
                throw new IllegalStateException("database down");
            };

            clock.moveTo(fourFifths(first));
            assertThat(app.awaitEvent(Failed.class, "shop.test").message()).contains("DomainApprover", "database down");
            assertThat(served(app, "shop.test")).isEqualTo(first);
            assertThat(orders()).isEqualTo(1);

            answer = request -> Approval.allow();
            clock.advance(Duration.ofMinutes(2));
            assertThat(app.awaitEvent(Renewed.class, "shop.test").certificate()).isEqualTo(served(app, "shop.test"));
        }
    }

    @Test
    void aSiteThatTheApproverMovesToAnotherStoreLeavesNoKeyBehind(@TempDir Path vaultFolder) throws IOException {
        WatchedStore vault = new WatchedStore(vaultFolder);
        builder.clock(clock).bean("vault", CertificateStore.class, vault).properties("greenlock.store.type=file");
        try (TestApp app = builder.start()) {
            CertificateInfo first = served(app, "shop.test");
            answer = request ->
                    Approval.allow(Site.builder("shop.test").store("vault").build());

            clock.moveTo(fourFifths(first));

            soon().until(() ->
                    new WatchedStore(store).keys().stream().noneMatch(key -> key.contains("/certificates/")));
            assertThat(vault.keys()).anyMatch(key -> key.endsWith("certificates/shop.test"));
            assertThat(served(app, "shop.test")).isNotEqualTo(first);
        }
    }

    @Test
    void aCertificateThatIsNotInMemoryRenewsOnTimeWithoutAScan() throws IOException {
        WatchedStore watched = new WatchedStore(store);
        builder.clock(clock).bean("store", CertificateStore.class, watched);
        CertificateInfo first;
        try (TestApp app = builder.start()) {
            first = served(app, "quiet.test");
            soon().until(() -> watched.keys().stream().anyMatch(key -> key.contains("/due/")));
        }
        watched.calls().clear();
        try (TestApp app = builder.start()) {
            soon().until(() -> watched.calls().stream()
                            .filter(call -> call.endsWith("/due/"))
                            .count()
                    > 3);
            assertThat(watched.calls()).noneMatch(call -> call.contains("/certificates/"));

            clock.moveTo(fourFifths(first));

            assertThat(app.awaitEvent(Renewed.class, "quiet.test").certificate())
                    .isNotEqualTo(first);
            assertThat(watched.calls()).noneMatch(call -> call.matches("list .*/certificates/"));
        }
    }

    @Test
    void onThePlainPortAFailingApproverIsNoDenial() throws Exception {
        builder.approver(request -> {
            throw new IllegalStateException("the database is down");
        });
        try (TestApp app = builder.start();
                Socket socket = new Socket(InetAddress.getLoopbackAddress(), app.httpPort())) {
            socket.getOutputStream().write("GET / HTTP/1.0\r\nHost: shop.test\r\n\r\n".getBytes(UTF_8));

            assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
                    .startsWith("HTTP/1.1 503");
            assertThat(app.awaitEvent(GreenlockEvent.Failed.class, "shop.test").message())
                    .contains("the database is down");
        }
    }
}
