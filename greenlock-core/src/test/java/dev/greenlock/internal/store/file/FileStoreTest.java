package dev.greenlock.internal.store.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.testing.Concurrently;
import dev.greenlock.testing.Folders;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.Servers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class FileStoreTest {

    private static final String KEY = "ca/certificates/example.com";
    private static final byte[] VALUE = {1, 2, 3};
    private static final Duration LONG = Duration.ofMinutes(5);

    private final List<String> damage = new CopyOnWriteArrayList<>();
    private final MovableClock clock = new MovableClock();
    private Path root;
    private FileStore store;

    @BeforeEach
    void open(@TempDir Path folder) {
        root = folder.resolve("parent/store");
        store = new FileStore(root, clock);
        store.onDamage((key, message) -> damage.add(key));
    }

    private static String mode(Path path) throws IOException {
        return PosixFilePermissions.toString(Files.getPosixFilePermissions(path));
    }

    private static void chmod(Path path, String mode) throws IOException {
        Files.setPosixFilePermissions(path, PosixFilePermissions.fromString(mode));
    }

    private static void age(Path path, Duration by) throws IOException {
        Files.setLastModifiedTime(path, FileTime.from(Instant.now().minus(by)));
    }

    private Path onlyLease() {
        return root.resolve(".leases")
                .resolve(Folders.contents(root.resolve(".leases"))
                        .keySet()
                        .iterator()
                        .next());
    }

    @Test
    void nothingIsCreatedUntilSomethingIsWritten() {
        store.read(KEY);
        store.list("", null, 10);
        store.release(KEY, "token");
        store.replace(KEY, VALUE, null);
        assertThat(root.getParent()).doesNotExist();
    }

    @Test
    void whatItCreatesIsOwnerOnlyAndWhatWasThereKeepsItsMode() throws IOException {
        Files.createDirectories(root);
        Files.setAttribute(root, "unix:mode", 02775);
        store.replace(KEY, null, VALUE);
        assertThat(mode(root.resolve(KEY))).isEqualTo("rw-------");
        assertThat(mode(root.resolve("ca"))).isEqualTo("rwx------");
        assertThat(mode(root)).isEqualTo("rwxrwxr-x");

        chmod(root.resolve(KEY), "rw-rw----");
        assertThat(store.read(KEY)).isPresent();
    }

    enum Damage {
        HUGE,
        FOLDER,
        DANGLING_LINK,
        LINK_TO_ITSELF,
        PIPE,
        UNREADABLE,
        FILE_FOR_FOLDER,
        DANGLING_FOLDER_LINK
    }

    @ParameterizedTest
    @EnumSource
    void whatIsInTheWayIsSetAsideOnceAndHarmsOnlyItself(Damage kind) throws Exception {
        store.replace("ca/accounts/one", null, VALUE);
        Path file = root.resolve(KEY);
        if (kind != Damage.FILE_FOR_FOLDER && kind != Damage.DANGLING_FOLDER_LINK) {
            Files.createDirectories(file.getParent());
        }
        switch (kind) {
            case HUGE -> Files.write(file, new byte[(1 << 20) + 1]);
            case FOLDER -> Folders.write(file, "inside", "kept");
            case DANGLING_LINK -> Files.createSymbolicLink(file, root.resolve("nowhere"));
            case LINK_TO_ITSELF -> Files.createSymbolicLink(file, file);
            case PIPE -> new ProcessBuilder("mkfifo", file.toString()).start().waitFor();
            case UNREADABLE -> {
                chmod(Files.write(file, VALUE), "---------");
                Servers.skipIf(Files.isReadable(file), "one case, since root reads every file");
            }
            case FILE_FOR_FOLDER -> Files.write(file.getParent(), VALUE);
            case DANGLING_FOLDER_LINK -> Files.createSymbolicLink(file.getParent(), root.resolve("nowhere"));
        }

        assertThat(store.list("", null, 10)).contains("ca/accounts/one");
        Concurrently.run(4, thread -> assertThat(store.read(KEY)).isEmpty());
        assertThat(damage).hasSize(1);
        assertThat(root.resolve("damaged").toFile().list()).hasSize(1);
        assertThat(store.replace(KEY, null, VALUE)).isTrue();
        assertThat(store.read("ca/accounts/one")).isPresent();
    }

    @Test
    void filesInThePlaceOfItsOwnFoldersAreSetAsideToo() {
        List.of(".work", ".leases", "damaged").forEach(name -> Folders.write(root, name, "was " + name));
        assertThat(store.lease("job", "token", LONG)).isTrue();
        assertThat(Folders.contents(root.resolve("damaged")).values())
                .containsExactlyInAnyOrder("was .work", "was .leases", "was damaged");
    }

    @Test
    void aRootThatIsAFileOrALinkToAMissingVolumeThrowsAndIsLeftAlone() throws IOException {
        Folders.write(root.getParent(), "store", "mine");
        assertEveryCallThrows();
        assertThat(root).hasContent("mine");

        Files.delete(root);
        Files.createSymbolicLink(root, root.resolveSibling("unmounted"));
        assertEveryCallThrows();
        assertThat(root).isSymbolicLink();
    }

    @Test
    void aRootThatWeMayNotEnterThrows() throws IOException {
        store.replace(KEY, null, VALUE);
        chmod(root, "---------");
        try {
            Servers.skipIf(Files.isReadable(root), "one case, since root enters every folder");
            assertEveryCallThrows();
        } finally {
            chmod(root, "rwx------");
        }
    }

    private void assertEveryCallThrows() {
        for (Runnable call : List.<Runnable>of(
                () -> store.read(KEY),
                () -> store.list("ca/", null, 1),
                () -> store.list("", null, 1),
                () -> store.replace(KEY, null, VALUE),
                () -> store.lease("job", "token", LONG))) {
            assertThatThrownBy(call::run)
                    .isInstanceOf(StoreException.class)
                    .hasMessageContainingAll(root.toString(), "greenlock.store.directory");
        }
        assertThat(damage).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"../x", "/etc/x", "a//b", "a/", "", ".work/x", "A", "a\\b", "a\nb"})
    void anIllegalKeyNeverReachesTheDisk(String key) {
        assertThatThrownBy(() -> store.replace(key, null, VALUE)).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void listSkipsStrayFiles() {
        store.replace(KEY, null, VALUE);
        List.of(".local-ca/root.pem", "lost+found/1", KEY + "~", "ca/.DS_Store", "ca/README")
                .forEach(name -> Folders.write(root, name, ""));
        assertThat(store.list("", null, 10)).containsExactly(KEY);
    }

    @Test
    void emptyFoldersAndReleasedLeasesAreRemoved() {
        store.replace("ca/due/day/hour/entry", null, VALUE);
        store.lease("job", "token", LONG);
        store.replace("ca/due/day/hour/entry", VALUE, null);
        store.release("job", "token");
        assertThat(root.toFile().list()).containsExactlyInAnyOrder(".work", ".leases");
        assertThat(Folders.contents(root)).isEmpty();
        assertThat(root.resolve(".work")).isEmptyDirectory();
    }

    @Test
    void whatACrashLeftIsCleanedUpByALaterWrite() throws IOException {
        store.lease("crashed", "token", LONG);
        age(onlyLease(), Duration.ofHours(1));
        Folders.write(root, ".work/old/ticket", "half");
        age(root.resolve(".work/old"), Duration.ofHours(1));
        Folders.write(root, ".work/live/ticket", "half");

        store.replace(KEY, null, VALUE);
        assertThat(Folders.contents(root)).containsOnlyKeys(KEY, ".work/live/ticket");
    }

    @Test
    void aLockThatItsHolderNeverFreesIsBrokenAndItsTicketVoided() {
        Path lock = new FileSwaps(new FileTree(root)).lockOf(root.resolve(KEY));
        Folders.write(lock, "ticket", "the frozen writer's value");
        assertThat(store.replace(KEY, null, VALUE)).isTrue();
        assertThat(lock).doesNotExist();
    }

    @Test
    void leasesIgnoreTheClockOfAnInstance() {
        store.lease("job", "first", LONG);
        clock.advance(Duration.ofDays(1));
        assertThat(store.lease("job", "second", LONG)).isFalse();
    }

    @Test
    void aLeaseFromBeforeTheClockWasSetBackDoesNotLast() throws IOException {
        store.lease("job", "first", LONG);
        age(onlyLease(), Duration.ofHours(-1));
        assertThat(store.lease("job", "second", LONG)).isTrue();
    }

    @Test
    void aDamagedLeaseIsSetAsideAndFree() throws IOException {
        store.lease("job", "first", LONG);
        Files.writeString(onlyLease(), "fir");
        assertThat(store.lease("job", "second", LONG)).isTrue();
        assertThat(damage).hasSize(1);
    }
}
