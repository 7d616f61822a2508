package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.RevocationReason;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.util.FileSystemUtils;

/** What one instance changes, another learns at its next check. */
class ChangesIT extends SharedStoreFlow {

    private WatchedStore writerStore;
    private WatchedStore readerStore;
    private TestApp writer;
    private TestApp reader;

    @BeforeEach
    void startBoth() {
        writerStore = new WatchedStore(folder);
        readerStore = new WatchedStore(folder);
        writer = start(node(writerStore).domains("own.test"));
        get(writer, "own.test");
        soon().until(() -> writerStore.keys().stream().anyMatch(key -> key.endsWith("/status-indexed")));
        reader = start(node(readerStore).domains("own.test"));
        get(writer, "shop-unvisited.test");
        assertThat(get(reader, "shop.test")).isEqualTo(get(writer, "shop.test"));
        // Loading a site starts a look at it, which would find a test's change without being told.
        soon().until(() -> readerStore.calls().stream().anyMatch(call -> call.matches("read .*/due/.*_shop.test")));
    }

    @Test
    void aRenewalARevocationAnAddAndARemoveEachArriveAtOneCheckWithNoScan() throws IOException {
        for (String name : List.of("own.test", "shop.test")) {
            arrives(name, renew(writer, name));
            arrives(
                    name,
                    join(writer.greenlock().revoke(name, RevocationReason.KEY_COMPROMISE))
                            .orElseThrow()
                            .info());
        }
        CertificateInfo added =
                join(writer.greenlock().add(Site.of("added.test"))).info();
        check(reader);
        soon().ignoreExceptions().until(() -> served(reader, "added.test"), added::equals);
        arrives("added.test", renew(writer, "added.test"));

        for (String name : List.of("added.test", "shop.test")) {
            assertThat(writer.greenlock().remove(name)).isTrue();
            check(reader);
            soon().until(() -> inMemory(reader, name) == null);
        }

        assertThatThrownBy(() -> served(reader, "added.test")).hasMessageContaining("unrecognized_name");
        assertNoScan();
        assertOrdersStayAt(9, writer, reader);
    }

    @Test
    void whenMoreHasChangedThanTheFeedKeepsAllStillArrivesAtOneCheckWithNoScan() throws IOException {
        join(writer.greenlock().add(Site.of("removed.test")));
        check(reader);
        soon().ignoreExceptions().until(() -> served(reader, "removed.test") != null);
        get(reader, "shop-removed.test");
        CertificateInfo own = renew(writer, "own.test");
        CertificateInfo shop = renew(writer, "shop.test");
        writer.greenlock().remove("removed.test");
        writer.greenlock().remove("shop-removed.test");
        CertificateInfo added =
                join(writer.greenlock().add(Site.of("added.test"))).info();
        for (int i = 0; i < 520; i++) {
            join(writer.greenlock().add(Site.of("noise.test")));
        }
        String feed = writerStore.keys().stream()
                .filter(key -> key.endsWith("/changes"))
                .findFirst()
                .orElseThrow();
        assertThat(folder.resolve(feed)).content().contains("noise.test").doesNotContain("added.test");

        check(reader);

        soon().untilAsserted(() -> {
            assertThat(inMemory(reader, "own.test")).isEqualTo(own);
            assertThat(inMemory(reader, "shop.test")).isEqualTo(shop);
            assertThat(inMemory(reader, "removed.test")).isNull();
            assertThat(inMemory(reader, "shop-removed.test")).isNull();
        });
        assertThat(served(reader, "added.test")).isEqualTo(added);
        assertNoScan();
        assertThat(writer.greenlock().status())
                .map(SiteStatus::subject)
                .doesNotContain("removed.test", "shop-removed.test");
    }

    @Test
    void aRemovedSiteThatNeverHadACertificateIsNotOrderedByAnInstanceThatHasYetToHear() {
        ca.faults().failValidation("added.test", null);
        assertThatThrownBy(() -> join(writer.greenlock().add(Site.of("added.test"))))
                .hasMessageContaining("validation");
        reader.greenlock().status("added.test");
        writer.greenlock().remove("added.test");
        ca.faults().reset();
        int issued = ca.issued().size();

        join(reader.greenlock().renew(RenewalQuery.of("added.test").forced()));

        assertThat(ca.issued()).hasSize(issued);
    }

    @Test
    void anAddedSiteThatCameBackOnDemandIsRenewedByAnInstanceThatHasYetToHear() {
        join(writer.greenlock().add(Site.of("shop-added.test")));
        reader.greenlock().status("shop-added.test");
        writer.greenlock().remove("shop-added.test");
        get(writer, "shop-added.test");
        // Its record gets the approval in the background.
        soon().until(() -> Files.readString(folder.resolve(StoreKeys.folder(ca.directory()) + "/changes"))
                .matches("(?s).*REMOVED=shop-added.test.*SITE=shop-added.test.*"));
        writer.close();

        clock.advance(Duration.ofDays(70));

        reader.awaitEvent(Renewed.class, "shop-added.test");
    }

    @Test
    void removingAnAliasThatOnlyAnotherInstanceKnowsStopsItsWholeSiteThere() {
        TestApp other = start(node().approver(request -> Approval.allow(Site.of("store.test", "www.store.test"))));
        get(other, "store.test");

        writer.greenlock().remove("www.store.test");
        check(other);

        soon().until(() -> inMemory(other, "store.test") == null);
    }

    @Test
    void aChangeWhoseCertificateCouldNotBeReadArrivesAtALaterCheck() {
        CertificateInfo renewed = renew(writer, "shop.test");
        readerStore.calls().clear();
        readerStore.fail(call -> !call.endsWith("/changes"));
        check(reader);
        soon().until(() -> readerStore.calls().stream().anyMatch(call -> call.endsWith("/certificates/shop.test")));
        steadily().until(() -> !renewed.equals(inMemory(reader, "shop.test")));

        readerStore.heal();

        arrives("shop.test", renewed);
    }

    @Test
    void aHolderThatStallsInItsSaveAndLosesItsLeaseCannotOverwriteTheNewerCertificate() throws IOException {
        CompletableFuture<Boolean> stalled = new CompletableFuture<>();
        CompletableFuture<Boolean> resume = new CompletableFuture<>();
        writerStore.fail(call -> {
            if (call.matches("write .*/certificates/own.test")) {
                stalled.complete(true);
                join(resume);
            }
            return call.startsWith("lease") && stalled.isDone() && !resume.isDone();
        });
        CompletableFuture<List<RenewalResult>> late =
                writer.greenlock().renew(RenewalQuery.of("own.test").forced());
        join(stalled);
        // Rather than wait for it to run out.
        FileSystemUtils.deleteRecursively(folder.resolve(".leases"));
        // The first renewal only collects the holder's stored order, and so gets the very certificate that it has.
        CertificateInfo collected = renew(reader, "own.test");
        CertificateInfo newer = renew(reader, "own.test");
        assertThat(newer).isNotEqualTo(collected);

        resume.complete(true);

        assertThat(join(late).get(0).certificate()).contains(newer);
        assertThat(served(writer, "own.test")).isEqualTo(newer);
        assertThat(reader.greenlock().status().get(0).certificate()).contains(newer);
    }

    private void arrives(String name, CertificateInfo certificate) {
        check(reader);
        soon().atMost(Duration.ofSeconds(30)).until(() -> inMemory(reader, name), certificate::equals);
    }

    private void assertNoScan() {
        assertThat(readerStore.calls())
                .noneMatch(call -> call.matches("list (|127[^/]*/|.*/certificates/)"))
                .noneMatch(call -> call.contains("certificates/shop-unvisited"));
    }

    @Test
    void aSiteThatAnotherInstanceHasJustAddedIsRemovedByItsSecondName() {
        join(writer.greenlock().add(Site.of("added.test", "www.added.test")));

        assertThat(reader.greenlock().remove("www.added.test")).isTrue();

        check(writer);
        soon().until(() -> inMemory(writer, "added.test") == null);
    }

    @Test
    void aVisitToADueCertificateDoesNotUndoARemovalThatThisInstanceHasYetToHearOf() {
        writer.greenlock().remove("shop.test");
        clock.advance(Duration.ofDays(70));

        inMemory(reader, "shop.test");

        soon().until(() -> inMemory(reader, "shop.test") == null);
        assertThat(writer.greenlock().status()).map(SiteStatus::subject).doesNotContain("shop.test");
    }
}
