package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Denied;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.Site;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.store.CertificateStores;
import dev.greenlock.testing.TestApp;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** An on-demand site whose names come and go. */
class TenantChangesIT extends LocalCaFlow {

    private final List<String> names = new CopyOnWriteArrayList<>(List.of("shop.test", "www.shop.test"));

    @BeforeEach
    void approveTheNames() {
        builder.approver(request -> names.contains(request.serverName())
                ? Approval.allow(Site.builder(names).build())
                : Approval.deny());
    }

    @Test
    void aSiteRenewsWithNoVisitAfterTheAliasThatWasVisitedFirstIsDropped() {
        try (TestApp app = builder.start()) {
            inService(app, "www.shop.test");
            names.remove("www.shop.test");

            clock.advance(Duration.ofDays(70));

            assertThat(app.awaitEvent(Renewed.class, "shop.test").certificate().names())
                    .containsExactly("shop.test");
        }
    }

    @Test
    void aNameThatIsStillVisitedGetsACertificateBeforeTheOneOfItsDroppedSubjectExpires() {
        try (TestApp app = builder.start()) {
            inService(app, "shop.test");
            names.remove("shop.test");
            clock.advance(Duration.ofDays(70));
            app.awaitEvent(Denied.class, "shop.test");

            soon().until(() -> inService(app, "www.shop.test").names().equals(List.of("www.shop.test")));
        }
    }

    @Test
    void aRenewalUnderWayDoesNotBringARemovedSiteBack() {
        try (TestApp app =
                builder.properties("greenlock.renewal.check-interval=1d").start()) {
            inService(app, "shop.test");
            ca.faults().hang(RequestKind.NEW_ORDER);
            CompletableFuture<List<RenewalResult>> renewal =
                    app.greenlock().renew(RenewalQuery.of("shop.test").forced());
            soon().until(() -> requests(RequestKind.NEW_ORDER) == 2);
            names.clear();

            assertThat(app.greenlock().remove("shop.test")).isTrue();
            ca.faults().release();
            join(renewal);

            assertThat(join(app.greenlock().get("shop.test"))).isEmpty();
            assertThat(app.greenlock().status()).isEmpty();
        }
    }

    @Test
    void aLapsedSiteLeavesNoRecordOfItsOwn() {
        builder.properties("greenlock.acme.limits.certificates-per-domain=50");
        try (TestApp app = builder.start()) {
            inService(app, "shop.test");
            assertThat(records())
                    .anyMatch(key -> key.contains("/duplicates/"))
                    .anyMatch(key -> key.contains("/domains/"));
            names.clear();
            clock.advance(Duration.ofDays(70));
            app.awaitEvent(Denied.class, "shop.test");

            clock.advance(Duration.ofDays(30));

            soon().untilAsserted(
                            () -> assertThat(records()).noneMatch(key -> key.matches(".*(shop.test|/duplicates/).*")));
        }
    }

    @Test
    void aNameThatTheCaAddsCausesNoSecondOrderHereOrAfterARestart() {
        ca.faults().addName("added.test");
        builder.domains("own.test");
        for (int start = 0; start < 2; start++) {
            try (TestApp app = builder.start()) {
                assertThat(inService(app, "own.test").names()).contains("added.test");
                assertThat(inService(app, "shop.test").names()).contains("added.test");
                clock.advance(Duration.ofHours(2));

                steadily().until(() -> ca.orders().size() == 2);
                assertThat(join(app.greenlock().get("added.test"))).isEmpty();
            }
        }
    }

    @Test
    void certificatesThatDropOutOfMemoryAreLoadedAgainWithNoOrder() {
        builder.approver(request -> Approval.allow()).properties("greenlock.on-demand.cache-size=1");
        List<String> tenants = List.of("a.test", "b.test", "c.test");
        try (TestApp app = builder.start()) {
            List<CertificateInfo> first =
                    tenants.stream().map(name -> inService(app, name)).toList();

            assertThat(tenants.stream().map(name -> inService(app, name))).isEqualTo(first);
            assertThat(ca.orders()).hasSize(3);
        }
    }

    private List<String> records() {
        return CertificateStores.file(store).list("", null, 1000);
    }
}
