package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RevocationReason;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.HookedStore;
import dev.greenlock.testing.TestApp;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A job that has lost its lease, or whose record has moved on, does no harm to the one that overtook it. */
class OvertakenIT extends LocalCaFlow {

    private HookedStore hooked;

    @BeforeEach
    void hookTheStore() {
        hooked = new HookedStore(store);
        builder.approver(request -> Approval.allow()).bean("store", CertificateStore.class, hooked);
    }

    @Test
    void anOrderIsNotFinalizedWhileAnotherInstanceHasItsLease() {
        try (TestApp app = builder.start()) {
            ca.faults().hang(RequestKind.NEW_ORDER);
            CompletableFuture<Optional<CertifiedKey>> visit = app.greenlock().get("a.test");
            soon().until(() -> requests(RequestKind.NEW_ORDER) == 1);
            AtomicInteger refusals = new AtomicInteger();
            hooked.leasedElsewhere = name -> name.endsWith("/certificates/a.test") && refusals.incrementAndGet() > 0;

            ca.faults().release();

            // The holder and its extension are each refused at most once. A third refusal is of the next attempt.
            soon().until(() -> refusals.get() >= 3 || visit.isDone());
            assertThat(requests(RequestKind.FINALIZE)).isZero();
            hooked.leasedElsewhere = name -> false;
            assertThat(join(visit)).isPresent();
            assertThat(ca.issued()).hasSize(1);
        }
    }

    @Test
    void aRolloverThatHasLostItsLeaseTellsTheCaNothing() {
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            hooked.beforeWrite = key -> {
                if (key.contains("/accounts/")) {
                    hooked.leasedElsewhere = name -> name.contains("/accounts/");
                }
            };

            assertThatThrownBy(() -> join(
                            app.greenlock().rollAccountKey(ca.accounts().get(0).url())))
                    .hasMessageContaining("changing the account's key");

            assertThat(requests(RequestKind.KEY_CHANGE)).isZero();
        }
    }

    @Test
    void aRevocationThatARenewalOvertakesLeavesTheNewCertificateInService() {
        try (TestApp app = builder.start()) {
            inService(app, "a.test");
            ca.faults().hang(RequestKind.REVOKE);
            CompletableFuture<Optional<CertifiedKey>> revocation =
                    app.greenlock().revoke("a.test", RevocationReason.KEY_COMPROMISE);
            soon().until(() -> requests(RequestKind.REVOKE) == 1);
            CertificateInfo renewed = join(app.greenlock()
                            .renew(RenewalQuery.of("a.test").forced()))
                    .get(0)
                    .certificate()
                    .orElseThrow();

            ca.faults().release();

            assertThat(join(revocation).orElseThrow().info()).isEqualTo(renewed);
            assertThat(ca.issued()).hasSize(2);
        }
    }
}
