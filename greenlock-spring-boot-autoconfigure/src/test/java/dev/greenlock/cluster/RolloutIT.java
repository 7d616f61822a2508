package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent.Reloaded;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.KeyType;
import dev.greenlock.Site;
import dev.greenlock.internal.pem.Keys;
import dev.greenlock.testing.TestApp;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** Instances whose settings differ for a while must not undo each other's orders. */
class RolloutIT extends SharedStoreFlow {

    @Test
    void aChangedListOfNamesIsOrderedOnce() {
        TestApp old = start(node().domains("a.test, dropped.test"));
        get(old, "a.test");

        TestApp first = start(node().domains("a.test, new.test"));
        CertificateInfo reissued = get(first, "new.test");
        TestApp second = start(node().domains("a.test, new.test"));

        assertAllSettleOn(reissued, "a.test", old, first, second);
        assertThat(reissued.names()).containsExactlyInAnyOrder("a.test", "new.test");
    }

    @Test
    void aChangedKeyTypeReissuesAnAddedSiteAndAnOnDemandOneOnceEach() {
        TestApp old = start(node());
        join(old.greenlock().add(Site.of("added.test")));
        get(old, "shop.test");

        TestApp next = start(node().properties("greenlock.key-type=ec-p384"));
        for (String name : List.of("added.test", "shop.test")) {
            get(next, name);
            next.awaitEvent(Renewed.class, name);
            check(old);
            old.awaitEvent(Reloaded.class, name);
        }

        assertOrdersStayAt(4, old, next);
    }

    @Test
    void anInstanceThatHasNotHeardOfAnAddedSitesNewNamesDoesNotUndoThem() {
        TestApp writer = start(node());
        join(writer.greenlock().add(Site.of("added.test")));
        // The first start that finds added sites looks at them all; later ones load none until it is visited.
        TestApp earlier = start(node());
        soon().until(() -> inMemory(earlier, "added.test") != null);
        assertOrdersStayAt(1, earlier);
        TestApp stale = start(node());
        soon().until(() -> stale.greenlock().status().size() == 1);
        steadily().until(() -> ca.orders().size() == 1);
        CertificateInfo wider =
                join(writer.greenlock().add(Site.of("added.test", "more.test"))).info();

        assertThat(get(stale, "added.test")).isEqualTo(wider);

        steadily().until(() -> ca.orders().size() == 2);
        assertOrdersStayAt(2, writer, stale);
    }

    @Test
    void anApproverThatListsMoreNamesOnTheNewInstanceCausesOneOrder() {
        TestApp old = start(node());
        get(old, "shop.test");

        TestApp next = start(node().approver(request -> Approval.allow(Site.of("shop.test", "www.shop.test"))));

        assertAllSettleOn(get(next, "www.shop.test"), "shop.test", old, next);
    }

    @Test
    void anAnswerOfTheApproverThatChangesForAllInstancesCausesOneOrder() {
        AtomicReference<Site> site = new AtomicReference<>(Site.of("shop.test"));
        TestApp first = start(node().approver(request -> Approval.allow(site.get())));
        TestApp second = start(node().approver(request -> Approval.allow(site.get())));
        assertThat(get(first, "shop.test")).isEqualTo(get(second, "shop.test"));

        site.set(Site.of("shop.test", "www.shop.test"));
        CertificateInfo reissued = get(second, "www.shop.test");

        assertAllSettleOn(reissued, "shop.test", first, second);
        clock.advance(Duration.ofHours(2));
        assertAllSettleOn(reissued, "shop.test", first, second);
    }

    @Test
    void addingASiteAgainWithAnotherKeyTypeReissuesAtOnceOnAnyInstance() {
        TestApp first = start(node());
        TestApp second = start(node());
        join(first.greenlock().add(Site.of("added.test")));

        CertifiedKey reissued = join(second.greenlock()
                .add(Site.builder("added.test").keyType(KeyType.EC_P384).build()));

        assertThat(Keys.typeOf(reissued.chain().get(0).getPublicKey())).isEqualTo(KeyType.EC_P384);
        assertAllSettleOn(reissued.info(), "added.test", first, second);
    }

    private void assertAllSettleOn(CertificateInfo certificate, String name, TestApp... apps) {
        for (TestApp app : apps) {
            check(app);
            soon().atMost(Duration.ofSeconds(30))
                    .until(() -> certificate.equals(inMemory(app, name))
                            || ca.orders().size() > 2);
        }
        assertOrdersStayAt(2, apps);
    }
}
