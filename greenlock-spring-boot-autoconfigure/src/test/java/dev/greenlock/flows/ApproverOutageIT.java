package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.DomainApprover;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.Site;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ApproverOutageIT extends LocalCaFlow {

    private static final DomainApprover DOWN = request -> {
        throw new IllegalStateException("the database is down");
    };

    private volatile DomainApprover answer = request -> request.serverName().endsWith("shop.test")
            ? Approval.allow(Site.of("shop.test", "www.shop.test"))
            : Approval.allow();

    @BeforeEach
    void useTheApprover() {
        builder.approver(request -> answer.approve(request));
    }

    @Test
    void afterARestartStoredTenantsAreServedButNotThoseDeniedOrRemovedAndNothingIsOrdered() throws IOException {
        X509Certificate shop;
        try (TestApp app = builder.start()) {
            shop = inService(app, "shop.test").chain().get(0);
            inService(app, "removed.test");
            inService(app, "denied.test");
            app.greenlock().remove("removed.test");
        }
        answer = request -> Approval.deny();
        try (TestApp app = builder.start()) {
            assertThat(join(app.greenlock().get("denied.test"))).isEmpty();
        }
        answer = DOWN;
        TlsClient client = TlsClient.trusting(ca.root());

        try (TestApp app = builder.start()) {
            assertThat(client.certificate(app.httpsPort(), "shop.test")).isEqualTo(shop);
            assertThat(client.certificate(app.httpsPort(), "www.shop.test")).isEqualTo(shop);
            assertThat(HttpReply.get(app.httpPort(), "shop.test", "/").status()).isEqualTo(301);
            for (String refused : List.of("removed.test", "denied.test", "new.test")) {
                assertThatThrownBy(() -> client.certificate(app.httpsPort(), refused))
                        .isInstanceOf(SSLException.class);
            }
            assertThat(app.awaitEvent(Failed.class, "shop.test").message())
                    .contains("stored certificate is served", "the database is down");
            assertThat(ca.orders()).hasSize(3);

            answer = request -> Approval.deny();
            clock.advance(Duration.ofSeconds(11));
            soon().until(() -> join(app.greenlock().get("shop.test")).isEmpty());
        }
    }

    @Test
    void aFloodOfStrangersCostsOneListingAndNoRead() {
        WatchedStore watched = new WatchedStore(store);
        answer = DOWN;
        try (TestApp app = builder.bean("store", CertificateStore.class, watched)
                .properties("greenlock.renewal.check-interval=1d")
                .start()) {
            soon().until(() -> watched.keys().stream().anyMatch(key -> key.endsWith("/status-indexed")));
            watched.calls().clear();

            for (int i = 0; i < 300; i++) {
                assertThat(app.greenlock().get("junk" + i + ".test")).failsWithin(TestApp.PATIENCE);
            }

            assertThat(watched.calls()).noneMatch(call -> call.contains("junk")).hasSizeLessThan(20);
        }
    }
}
