package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Issued;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.store.CertificateStores;
import dev.greenlock.testing.EncryptionFixtures;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.FileSystemUtils;

/** A CA that stays {@code processing}, as ZeroSSL does: the order is stored, and collected once. */
class SlowSigningIT extends LocalCaFlow {

    @BeforeEach
    void approveAll() {
        builder.approver(request -> Approval.allow());
    }

    @Test
    void aVisitorStaysParkedWhileTheCaSignsForSomeSeconds() throws IOException {
        ca.faults().processing(Duration.ofSeconds(6), Duration.ofSeconds(5));
        try (TestApp app = builder.start()) {
            assertThat(TlsClient.trusting(ca.root()).certificate(app.httpsPort(), "a.test"))
                    .isEqualTo(ca.issued().get(0));

            assertThat(ca.orders()).hasSize(1);
            assertThat(app.events(Failed.class)).isEmpty();
            soon().until(() -> storedOrders().isEmpty());
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anotherRunCollectsTheOrderWithNoVisitorAndItsKeyIsEncryptedMeanwhile(boolean configured) throws IOException {
        ca.faults().processing(Duration.ofHours(20), Duration.ofHours(1));
        builder.domains(configured ? "a.test" : "")
                .properties("greenlock.store.encryption-key=" + EncryptionFixtures.OLD);
        try (TestApp app = builder.start()) {
            assertThatThrownBy(() -> inService(app, "a.test")).hasMessageContaining("is collected when it is ready");
        }
        assertThat(store.resolve(storedOrders().get(0)))
                .content()
                .contains("private-key (encrypted)")
                .doesNotContain("PRIVATE KEY");
        // As after a kill, before the next look was planned.
        FileSystemUtils.deleteRecursively(
                store.resolve(StoreKeys.folder(ca.directory())).resolve("due"));
        clock.advance(Duration.ofHours(21));

        try (TestApp app = builder.start()) {
            assertThat(app.awaitEvent(Issued.class, "a.test")
                            .certificate()
                            .chain()
                            .get(0))
                    .isEqualTo(ca.issued().get(0));

            assertThat(ca.orders()).hasSize(1);
            soon().until(() -> storedOrders().isEmpty());
        }
    }

    @Test
    void aForcedRenewalIsCollectedThoughTheCertificateIsNotDueAndNoSoonerThanTheCaAsks() {
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            ca.faults().processing(Duration.ofMinutes(30), Duration.ofHours(2));
            assertThat(renew(app).error()).isPresent();
            long polls = requests(RequestKind.ORDER);

            clock.advance(Duration.ofMinutes(50));
            assertThat(renew(app).error().orElseThrow()).contains("has been signing");
            assertThat(requests(RequestKind.ORDER)).isEqualTo(polls);

            clock.advance(Duration.ofMinutes(80));
            app.awaitEvent(Renewed.class, "a.test");
            assertThat(ca.orders()).hasSize(2);
        }
    }

    @Test
    void anOrderThatExpiresUnsignedIsPlacedAnew() {
        ca.faults().processing(Duration.ofDays(30), Duration.ofHours(1));
        try (TestApp app = builder.domains("a.test").start()) {
            app.awaitEvent(Failed.class, "a.test");
            ca.faults().reset();

            clock.advance(Duration.ofDays(7).plusHours(1));

            soon().until(() -> {
                clock.advance(Duration.ofSeconds(10));
                return !app.events(Issued.class).isEmpty();
            });
            assertThat(ca.orders()).hasSize(2);
        }
    }

    @Test
    void anOrderForATenantWhoHasLeftIsDroppedWithItsKey() {
        ca.faults().processing(Duration.ofHours(2), Duration.ofHours(1));
        try (TestApp app = builder.start()) {
            assertThatThrownBy(() -> inService(app, "a.test")).hasMessageContaining("has been signing");
        }
        assertThat(storedOrders()).hasSize(1);
        clock.advance(Duration.ofHours(3));

        try (TestApp app = builder.approver(request -> Approval.deny()).start()) {
            soon().until(() -> storedOrders().isEmpty());
            assertThat(app.events(Issued.class)).isEmpty();
        }
    }

    @Test
    void anOrderForOtherNamesThanTheSiteNowHasIsNotWaitedFor() {
        ca.faults().processing(Duration.ofHours(20), Duration.ofHours(1));
        try (TestApp app = builder.domains("a.test").start()) {
            app.awaitEvent(Failed.class, "a.test");
        }
        ca.faults().reset();

        try (TestApp app = builder.domains("a.test,b.test").start()) {
            assertThat(app.awaitEvent(Issued.class, "a.test").certificate().names())
                    .containsExactlyInAnyOrder("a.test", "b.test");
        }
    }

    @Test
    void aFallbackTakesOverOnlyWhenSigningHasTakenAnHourAndTheSiteHasNoCertificate() {
        try (LocalCa fallback = builder.startCa(LocalCa.builder().clock(clock))) {
            builder.ca(ca)
                    .domains("a.test")
                    .properties(
                            "greenlock.acme.fallbacks[0].server=" + fallback.directory(),
                            "greenlock.acme.fallbacks[0].trust-certificate=" + fallback.rootFile());
            ca.faults().processing(Duration.ofHours(20), Duration.ofMinutes(30));
            try (TestApp app = builder.start()) {
                app.awaitEvent(Failed.class, "a.test");
                assertThat(fallback.orders()).isEmpty();

                clock.advance(Duration.ofMinutes(70));

                assertThat(app.awaitEvent(Issued.class, "a.test")
                                .certificate()
                                .chain()
                                .get(0))
                        .isEqualTo(fallback.issued().get(0));
            }
        }
    }

    private static RenewalResult renew(TestApp app) {
        return join(app.greenlock().renew(RenewalQuery.of("a.test").forced())).get(0);
    }

    private List<String> storedOrders() {
        return CertificateStores.file(store).list(StoreKeys.folder(ca.directory()) + "/orders/", null, 10);
    }
}
