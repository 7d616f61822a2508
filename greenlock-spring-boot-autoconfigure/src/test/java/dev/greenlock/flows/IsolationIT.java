package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.RenewalQuery;
import dev.greenlock.Site;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.store.CertificateStores;
import dev.greenlock.testing.Eventually;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** One slow thing holds up only what needs it. */
class IsolationIT extends LocalCaFlow {

    /** More than any pool has threads. */
    private static final List<String> MANY =
            IntStream.range(0, 40).mapToObj(i -> "n" + i + ".test").toList();

    @Test
    void aCaThatHangsOnRenewalAdviceDelaysNoLoadAndNoRenewal() {
        ca.faults().hang(RequestKind.RENEWAL_INFO);
        try (TestApp app = builder.approver(request -> Approval.deny())
                .properties("greenlock.acme.timeout=1h")
                .start()) {
            MANY.stream()
                    .map(name -> app.greenlock().add(Site.of(name)))
                    .toList()
                    .forEach(Eventually::join);
            join(app.greenlock()
                    .add(Site.builder("short.test").profile("shortlived").build()));

            clock.advance(Duration.ofDays(5));

            app.awaitEvent(Renewed.class, "short.test");
            assertThat(join(app.greenlock().renew(RenewalQuery.of("n0.test").forced()))
                            .get(0)
                            .error())
                    .isEmpty();
        }
    }

    @Test
    void adviceThatArrivesLateIsFollowed() {
        ca.faults().hang(RequestKind.RENEWAL_INFO);
        try (TestApp app = builder.approver(request -> Approval.allow()).start()) {
            X509Certificate first = inService(app, "a.test").chain().get(0);
            soon().until(() -> new WatchedStore(store).keys().stream().anyMatch(key -> key.contains("/due/")));
            Instant now = clock.instant();
            ca.faults()
                    .renewalWindow(first, now.minusSeconds(7200), now.minusSeconds(3600))
                    .release();

            clock.advance(Duration.ofMinutes(2));

            app.awaitEvent(Renewed.class, "a.test");
        }
    }

    @Test
    void waitingForAnotherInstanceToRegisterTheAccountHoldsNoWorkerAndEnds() {
        CertificateStore files = CertificateStores.file(store);
        String lease = StoreKeys.folder(ca.directory()) + "/accounts/default";
        assertThat(files.lease(lease, "stuck", Duration.ofHours(1))).isTrue();
        builder.approver(request -> Approval.allow(Site.builder(request.serverName())
                .email(request.serverName().equals("other.test") ? "ops@other.test" : null)
                .build()));

        try (TestApp app = builder.start()) {
            List<CompletableFuture<Optional<CertifiedKey>>> waiting =
                    MANY.stream().map(app.greenlock()::get).toList();
            assertThat(inService(app, "other.test").names()).containsExactly("other.test");

            soon().until(() -> {
                clock.advance(Duration.ofMinutes(20));
                return waiting.stream().allMatch(CompletableFuture::isDone);
            });
            assertThatThrownBy(() -> join(waiting.get(0))).hasMessageContaining("still registering the account");
        }
    }
}
