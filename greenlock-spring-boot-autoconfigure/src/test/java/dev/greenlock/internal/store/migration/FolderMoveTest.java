package dev.greenlock.internal.store.migration;

import static dev.greenlock.testing.EncryptionFixtures.NEW;
import static dev.greenlock.testing.EncryptionFixtures.OLD;
import static dev.greenlock.testing.EncryptionFixtures.PAIR;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.internal.store.record.EncryptionKeys;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.Stored;
import dev.greenlock.internal.store.remote.JdbcStore;
import dev.greenlock.internal.support.Digests;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.Concurrently;
import dev.greenlock.testing.Folders;
import dev.greenlock.testing.HookedStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Clock;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.h2.jdbcx.JdbcConnectionPool;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.FileSystemUtils;

class FolderMoveTest {

    private static final Fields OTHER = Fields.builder().put("chain", "other").build();

    @TempDir
    Path folder;

    private final List<Stores> nodes = new CopyOnWriteArrayList<>();
    private final JdbcConnectionPool database = JdbcConnectionPool.create("jdbc:h2:mem:" + UUID.randomUUID(), "", "");

    @AfterEach
    void stop() {
        nodes.forEach(Stores::close);
        database.dispose();
    }

    private Records node(CertificateStore store, Path from, String key) {
        Stores stores = new Stores(
                store,
                Map.of(),
                EncryptionKeys.of(key, null),
                from == null ? null : new FileStore(from, Clock.systemUTC()));
        nodes.add(stores);
        return stores.main();
    }

    private Records onDatabase(Path from, String key) {
        return node(new JdbcStore(database, JdbcStore.CreateTables.EMBEDDED), from, key);
    }

    private Records onFiles(String key) {
        return node(new FileStore(folder, Clock.systemUTC()), null, key);
    }

    private static Fields read(Records records, String key) {
        Stored<Fields> stored = records.read(key, Function.identity());
        return stored == null ? null : stored.value();
    }

    @Test
    void nodesThatStartTogetherAllFindEveryRecordAndLeaveTheFolderAsItWas() {
        IntStream.range(1000, 1520).forEach(i -> Folders.write(folder, "ca/certificates/" + i, PAIR));
        Folders.write(folder, "ca/cut", "greenlock-record 1\n");
        Folders.write(folder, "ca/huge", "x".repeat(2 << 20));
        Folders.write(folder, "ca/newer", "greenlock-record 2\n");
        Folders.write(folder, "a-note.txt", "mine");
        Folders.write(folder, ".local-ca/root", PAIR);
        Map<String, String> before = Folders.contents(folder);
        onDatabase(null, null).put("ca/certificates/1001", OTHER);

        Concurrently.run(
                3,
                node -> assertThat(read(onDatabase(folder, null), "ca/certificates/1519"))
                        .isEqualTo(PAIR));

        Records moved = onDatabase(null, null);
        assertThat(moved.list("", null, 1000))
                .filteredOn(key -> !key.startsWith("meta/"))
                .hasSize(521)
                .contains("ca/newer");
        assertThat(read(moved, "ca/certificates/1001")).isEqualTo(OTHER);
        assertThat(Folders.contents(folder)).isEqualTo(before);
    }

    @Test
    void whatWasDeletedAfterTheMoveStaysDeletedAlsoWhenTheFolderGainsRecords() throws IOException {
        Records files = onFiles(null);
        files.put("ca/accounts/one", PAIR);
        files.put("sites/removed", OTHER);
        age(folder, "ca/accounts/one", "sites/removed", ".work");
        onDatabase(folder, null).delete("sites/removed");
        assertThat(onDatabase(folder, null).list("sites/", null, 10)).isEmpty();

        files.put("sites/later", OTHER);
        assertThat(onDatabase(folder, null).list("sites/", null, 10)).containsExactly("sites/later");
    }

    @ParameterizedTest
    @ValueSource(strings = {"rewritten", "deleted", "preceded"})
    void aRemovedSiteStaysRemovedWhenTheFoldersFirstRecordIs(String change) throws IOException {
        Records files = onFiles(null);
        files.put("ca/accounts/one", PAIR);
        files.put("sites/removed", OTHER);
        age(folder, "ca/accounts/one", "sites/removed", ".work");
        onDatabase(folder, null).delete("sites/removed");

        switch (change) {
            case "rewritten" -> files.put("ca/accounts/one", OTHER);
            case "deleted" -> files.delete("ca/accounts/one");
            default -> files.put("ca/accounts/another", OTHER);
        }
        files.put("sites/later", OTHER);

        assertThat(onDatabase(folder, null).list("sites/", null, 10)).containsExactly("sites/later");
    }

    @Test
    void aRemovedSiteStaysRemovedWhenTheFolderIsCopiedWithoutItsTimes(@TempDir Path copy) throws IOException {
        onFiles(null).put("sites/removed", OTHER);
        age(folder, "sites/removed", ".work");
        onDatabase(folder, null).delete("sites/removed");

        FileSystemUtils.copyRecursively(folder, copy);

        assertThat(onDatabase(copy, null).list("sites/", null, 10)).isEmpty();
    }

    @Test
    void foldersThatBeganAsCopiesOfEachOtherAreBothTaken(@TempDir Path second) throws IOException {
        onFiles(null).put("ca/accounts/one", PAIR);
        FileSystemUtils.copyRecursively(folder, second);
        Folders.write(second, "ca/certificates/b", PAIR);
        age(second, "ca/accounts/one", "ca/certificates/b", ".work");

        assertThat(read(onDatabase(folder, null), "ca/certificates/b")).isNull();
        assertThat(read(onDatabase(second, null), "ca/certificates/b")).isEqualTo(PAIR);
    }

    @Test
    void aMoveThatWasRecordedByTimeAloneIsNotRepeated() throws IOException {
        Records files = onFiles(null);
        files.put("ca/accounts/one", PAIR);
        files.put("sites/removed", OTHER);
        Instant written = age(folder, "ca/accounts/one", "sites/removed", ".work");
        String first = "ca/accounts/one\n" + Files.readString(folder.resolve("ca/accounts/one"));
        onDatabase(null, null)
                .put(
                        "meta/moved/" + Digests.sha256Hex(first).substring(0, 32),
                        Fields.builder()
                                .put("since", Instant.MIN)
                                .put("up-to", written)
                                .build());
        files.put("sites/later", OTHER);
        assertThat(onDatabase(folder, null).list("sites/", null, 10)).containsExactly("sites/later");

        files.put("ca/accounts/one", OTHER);
        assertThat(onDatabase(folder, null).list("sites/", null, 10)).containsExactly("sites/later");
    }

    private static Instant age(Path root, String... paths) throws IOException {
        Instant then = Instant.now().minusSeconds(60).truncatedTo(ChronoUnit.SECONDS);
        for (String path : paths) {
            Files.setLastModifiedTime(root.resolve(path), FileTime.from(then));
        }
        return then;
    }

    @Test
    void eachNodesOwnFolderIsTaken(@TempDir Path second) {
        Folders.write(folder, "ca/accounts/one", PAIR);
        Folders.write(second, "ca/accounts/one", OTHER);
        Folders.write(second, "ca/certificates/b", PAIR);
        assertThat(read(onDatabase(folder, null), "ca/certificates/b")).isNull();
        assertThat(read(onDatabase(second, null), "ca/certificates/b")).isEqualTo(PAIR);
    }

    @Test
    void aMoveThatFailsNeverAnswersAbsentAndResumes(@TempDir Path target) {
        List.of("a", "b", "c").forEach(key -> Folders.write(folder, key, PAIR));
        HookedStore store = new HookedStore(target);
        store.beforeWrite = key -> {
            if (key.equals("b")) {
                throw new IllegalStateException("down");
            }
        };
        Records records = node(store, folder, null);
        assertThatThrownBy(() -> read(records, "c")).isInstanceOf(StoreException.class);
        assertThat(read(records, "a")).isEqualTo(PAIR);

        store.beforeWrite = key -> {};
        assertThat(read(records, "c")).isEqualTo(PAIR);
    }

    @Test
    void plainKeysAreEncryptedOnTheirWayIntoAnEncryptedStore() {
        Folders.write(folder, "a", PAIR);
        Records records = onDatabase(folder, OLD);
        assertThat(records.store().read("a").orElseThrow()).asString(UTF_8).doesNotContain("PRIVATE");
        assertThat(read(records, "a")).isEqualTo(PAIR);
    }

    @Test
    void movingAnEncryptedFolderWithTheWrongKeyLosesNothing() {
        onFiles(OLD).put("a", PAIR);
        nodes.get(0).close();
        Records wrong = onDatabase(folder, NEW);
        assertThatThrownBy(() -> read(wrong, "a")).isInstanceOf(RecordLockedException.class);
        assertThatThrownBy(wrong::checkWritable).isInstanceOf(RecordLockedException.class);
        assertThat(read(onDatabase(folder, OLD), "a")).isEqualTo(PAIR);
    }
}
