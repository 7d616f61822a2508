package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.AccountInfo;
import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.DomainStatus;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.KeyType;
import dev.greenlock.RenewalQuery;
import dev.greenlock.Site;
import dev.greenlock.internal.lifecycle.admin.MonitoringView;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.testing.Databases;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.util.FileSystemUtils;

class LostStoreIT extends SharedStoreFlow {

    private static final List<String> NAMES = List.of("own.test", "added.test", "shop.test", "installed.test");

    @ParameterizedTest
    @ValueSource(strings = {"FILE", "POSTGRESQL", "REDIS"})
    void whatIsInMemoryIsWrittenBackWhileTheCaIsDownAndIsThereAfterARestart(String kind) throws Exception {
        try (Databases database = kind.equals("FILE") ? null : Databases.start(Databases.Kind.valueOf(kind))) {
            TestApp.Builder node = node().domains("own.test");
            if (database != null) {
                node.with(kind.equals("REDIS") ? TestApp.Feature.REDIS : TestApp.Feature.JDBC)
                        .properties(database.properties().toArray(String[]::new));
            }
            TestApp app = start(node);
            join(app.greenlock()
                    .add(Site.builder("added.test").keyType(KeyType.EC_P384).build()));
            CertifiedKey own = new TestCertificates().issue("installed.test");
            app.greenlock().install("installed.test", own.chainPem(), own.privateKeyPem());
            List<CertificateInfo> before =
                    NAMES.stream().map(name -> get(app, name)).toList();
            URI account = app.greenlock().accounts().get(0).url();
            soon().until(() -> app.context().getBean(MonitoringView.class).sitesIn(DomainStatus.State.ACTIVE) == 2);
            ca.faults().down();

            switch (kind) {
                case "FILE" -> deleteTheStore();
                case "REDIS" -> {
                    try (RedisConnection redis =
                            app.context().getBean(RedisConnectionFactory.class).getConnection()) {
                        redis.serverCommands().flushAll();
                    }
                }
                default ->
                    new JdbcTemplate(app.context().getBean(DataSource.class)).execute("DELETE FROM greenlock_record");
            }
            app.greenlock().status("added.test");
            check(app);

            assertThat(app.awaitEvent(Failed.class, "store").message())
                    .contains("has lost its records", "3 certificates");
            assertThat(NAMES.stream().map(name -> inMemory(app, name))).isEqualTo(before);
            app.close();
            TestApp restarted = start(node);
            assertThat(NAMES.stream().map(name -> get(restarted, name))).isEqualTo(before);
            assertThat(restarted.greenlock().accounts())
                    .extracting(AccountInfo::url)
                    .containsExactly(account);
            assertThat(app.events(Failed.class)).hasSize(1);
            restarted.close();
        }
    }

    @Test
    void anAddedSiteWhoseFileIsAmongTheFirstToGoIsWrittenBack() throws Exception {
        TestApp app = start(node());
        CertificateInfo added = join(app.greenlock().add(Site.of("added.test"))).info();
        deleteItsRecordAndLookFor("added.test", app);
        assertThat(served(app, "added.test")).isEqualTo(added);

        deleteTheStore();
        check(app);

        assertThat(app.awaitEvent(Failed.class, "store").message()).contains("1 certificates");
        app.close();
        assertThat(get(start(node()), "added.test")).isEqualTo(added);
    }

    @Test
    void aSiteThatWasRemovedAndAddedAgainOutlivesItsFileToo() throws Exception {
        TestApp app = start(node());
        join(app.greenlock().add(Site.of("added.test")));
        app.greenlock().remove("added.test");
        CertificateInfo added = join(app.greenlock().add(Site.of("added.test"))).info();

        deleteItsRecordAndLookFor("added.test", app);

        assertThat(served(app, "added.test")).isEqualTo(added);
    }

    @Test
    void anAddedSiteWhoseRemoverWasKilledBeforeItToldTheOthersGoesInTheEnd() throws Exception {
        TestApp app = start(node());
        join(app.greenlock().add(Site.of("added.test")));
        deleteItsRecordAndLookFor("added.test", app);

        clock.advance(Duration.ofMinutes(11));
        check(app);

        soon().until(() -> inMemory(app, "added.test") == null);
        assertThat(ca.orders()).hasSize(1);
    }

    private void deleteItsRecordAndLookFor(String subject, TestApp app) throws IOException {
        Files.delete(folder.resolve("sites").resolve(subject));
        join(app.greenlock().renew(RenewalQuery.of(subject).forced()));
    }

    @Test
    void whatIsDeletedAgainWhileItIsWrittenBackStaysInService() {
        WatchedStore store = new WatchedStore(folder);
        TestApp app = start(node(store).domains("own.test"));
        join(app.greenlock().add(Site.of("added.test")));
        CertifiedKey own = new TestCertificates().issue("installed.test");
        app.greenlock().install("installed.test", own.chainPem(), own.privateKeyPem());
        List<CertificateInfo> before =
                NAMES.stream().map(name -> get(app, name)).toList();
        ca.faults().down();

        store.fail(call -> {
            if (call.matches("read (sites|installed|.*/certificates)/.*")) {
                FileSystemUtils.deleteRecursively(
                        folder.resolve(call.substring("read ".length())).toFile());
            }
            return false;
        });
        deleteTheStore();
        check(app);

        app.awaitEvent(Failed.class, "store");
        steadily()
                .untilAsserted(() -> assertThat(NAMES.stream().map(name -> inMemory(app, name)))
                        .isEqualTo(before));
        store.heal();
        soon().untilAsserted(() -> {
            check(app);
            assertThat(store.keys()).contains("sites/added.test", "installed/installed.test");
        });
    }

    @Test
    void aSecondWriteBackThatFailsHoldsNothingUpAndIsTriedAgain() throws IOException {
        WatchedStore store = new WatchedStore(folder);
        TestApp app = start(node(store));
        join(app.greenlock().add(Site.of("added.test")));
        awaitQuiet(store);
        deleteTheStore();
        catchUp(app);
        Files.delete(folder.resolve("sites/added.test"));

        store.fail("write sites/added.test"::equals);
        catchUp(app);
        store.heal();
        catchUp(app);

        assertThat(store.keys()).contains("sites/added.test");
    }

    @Test
    void whatComesBackDuringTheWriteBackIsNotRemovedAgain() {
        WatchedStore store = new WatchedStore(folder);
        TestApp app = start(node(store));
        join(app.greenlock().add(Site.of("added.test")));
        CertifiedKey own = new TestCertificates().issue("installed.test");
        Runnable install = () -> app.greenlock().install("installed.test", own.chainPem(), own.privateKeyPem());
        install.run();
        app.greenlock().remove("installed.test");
        awaitQuiet(store);
        before(store, "write sites/added.test", install);

        deleteTheStore();
        catchUp(app);

        assertThat(inMemory(app, "installed.test")).isEqualTo(own.info());
        assertThat(store.keys()).contains("installed/installed.test");
    }

    @Test
    void aRemovalFromBeforeAnEarlierLossDoesNotTakeATenantOutThatHasComeBack() {
        TestApp remover = start(node());
        get(remover, "shop.test");
        remover.greenlock().remove("shop.test");
        deleteTheStore();
        catchUp(remover);
        catchUp(remover);
        TestApp other = start(node());
        CertificateInfo back = get(other, "shop.test");
        catchUp(other);
        ca.faults().down();

        deleteTheStore();
        catchUp(remover);
        catchUp(other);

        steadily().until(() -> back.equals(inMemory(other, "shop.test")));
    }

    @Test
    void aShutdownThatComesBeforeTheNextCheckStillWritesBack() {
        TestApp app = start(node());
        CertificateInfo shop = get(app, "shop.test");
        deleteTheStore();

        app.close();

        ca.faults().down();
        assertThat(get(start(node()), "shop.test")).isEqualTo(shop);
    }

    enum FirstToNotice {
        THE_REMOVER,
        THE_OTHER,
        BOTH_AT_ONCE,
        THE_REMOVER_WHILE_THE_DELETING_GOES_ON
    }

    @ParameterizedTest
    @EnumSource
    void aRemovalByAnotherInstanceStillHoldsWhoeverNoticesFirst(FirstToNotice first) {
        TestApp remover = start(node());
        join(remover.greenlock().add(Site.of("added.test")));
        WatchedStore store = new WatchedStore(folder);
        TestApp other = start(node(store));
        get(other, "added.test");
        get(other, "shop.test");
        CertifiedKey own = new TestCertificates().issue("installed.test");
        other.greenlock().install("installed.test", own.chainPem(), own.privateKeyPem());
        List<String> removed = List.of("added.test", "shop.test", "installed.test");
        removed.forEach(remover.greenlock()::remove);
        deleteTheStore();

        switch (first) {
            case THE_REMOVER -> catchUp(remover);
            case THE_OTHER -> catchUp(other);
            case BOTH_AT_ONCE -> before(store, "write sites/added.test", () -> catchUp(remover));
            case THE_REMOVER_WHILE_THE_DELETING_GOES_ON -> {
                catchUp(remover);
                deleteTheStore();
            }
        }
        for (TestApp app : List.of(other, remover)) {
            app.greenlock().status("added.test");
            catchUp(app);
            app.awaitEvent(Failed.class, "store");
        }

        soon().untilAsserted(() -> {
            check(other);
            assertThat(removed)
                    .allSatisfy(name -> assertThat(inMemory(other, name)).isNull());
            assertThat(other.greenlock().status()).isEmpty();
        });
    }

    @Test
    void aSiteThatIsRemovedJustAfterTheLossIsNotOrderedByAnInstanceThatHasYetToHear() {
        TestApp remover = start(node());
        WatchedStore store = new WatchedStore(folder);
        TestApp other = start(node(store));
        catchUp(other);
        join(remover.greenlock().add(Site.of("added.test")));
        catchUp(other);
        get(other, "added.test");
        awaitQuiet(store);
        deleteTheStore();
        remover.greenlock().remove("added.test");

        join(other.greenlock().renew(RenewalQuery.of("added.test").forced()));

        assertThat(ca.orders()).hasSize(1);
    }

    @Test
    void anOldRemovalDoesNotTakeOutASiteThatWasAddedAgainAfterTheLoss() {
        TestApp remover = start(node());
        join(remover.greenlock().add(Site.of("added.test")));
        remover.greenlock().remove("added.test");
        TestApp other = start(node());
        catchUp(other);
        deleteTheStore();
        CertificateInfo back =
                join(other.greenlock().add(Site.of("added.test"))).info();

        catchUp(remover);

        assertThat(folder.resolve("sites/added.test")).exists();
        assertThat(get(remover, "added.test")).isEqualTo(back);
    }

    @Test
    void anOldRemovalDoesNotTakeATenantOutThatHasComeBack() {
        TestApp remover = start(node());
        get(remover, "shop.test");
        remover.greenlock().remove("shop.test");
        TestApp other = start(node());
        CertificateInfo back = get(other, "shop.test");
        soon().until(() -> Files.readString(changeFeed()).contains("SITE=shop.test"));
        catchUp(remover);
        ca.faults().down();
        deleteTheStore();

        for (TestApp app : List.of(remover, other)) {
            check(app);
            app.awaitEvent(Failed.class, "store");
        }
        steadily().until(() -> back.equals(inMemory(other, "shop.test")));
    }

    /** A removal begins by catching up with the others, and unlike a check it returns only then. */
    private static void catchUp(TestApp app) {
        app.greenlock().remove("unknown.test");
    }

    /** A check that is still running would notice the loss before the test means it to. */
    private static void awaitQuiet(WatchedStore store) {
        steadily().until(() -> !store.calls().removeIf(any -> true));
    }

    private static void before(WatchedStore store, String call, Runnable once) {
        store.fail(each -> {
            if (each.equals(call)) {
                store.heal();
                once.run();
            }
            return false;
        });
    }

    private void deleteTheStore() {
        soon().ignoreExceptions().until(() -> FileSystemUtils.deleteRecursively(folder));
    }

    private Path changeFeed() {
        return folder.resolve(StoreKeys.folder(ca.directory())).resolve("changes");
    }

    @Test
    void anOmittedNameIsStillTriedAfterwards() {
        ca.faults().failValidation("www.a.test", null);
        TestApp app = start(node().properties("greenlock.challenges=http-01"));
        join(app.greenlock().add(Site.of("a.test", "www.a.test")));
        soon().until(() -> app.context().getBean(MonitoringView.class).partialOnDemand() == 1);
        ca.faults().reset();
        deleteTheStore();
        check(app);

        assertThat(app.awaitEvent(Renewed.class, "a.test").certificate().names())
                .hasSize(2);
    }
}
