package dev.greenlock.internal.store.record;

import static dev.greenlock.testing.EncryptionFixtures.NEW;
import static dev.greenlock.testing.EncryptionFixtures.OLD;
import static dev.greenlock.testing.EncryptionFixtures.PAIR;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.internal.store.migration.Reencryptor;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.Folders;
import dev.greenlock.testing.HookedStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class EncryptionTest {

    private static final String DONE = "Every private key in the store is encrypted";

    @TempDir
    Path folder;

    private final List<Stores> nodes = new ArrayList<>();

    @AfterEach
    void stopNodes() {
        nodes.forEach(Stores::close);
    }

    private Records node(String key, String previous) {
        return node(new FileStore(folder, Clock.systemUTC()), key, previous);
    }

    private Records node(CertificateStore store, String key, String previous) {
        Stores stores = new Stores(store, Map.of(), EncryptionKeys.of(key, previous));
        nodes.add(stores);
        return stores.main();
    }

    private void startLastNodeAndAwait(CapturedOutput log, String line) {
        nodes.get(nodes.size() - 1).start();
        await().atMost(Duration.ofMinutes(1)).until(() -> log.getAll().contains(line));
        await().atMost(Duration.ofMinutes(1))
                .until(() -> folder.resolve(".leases").toFile().list().length == 0);
    }

    private static Fields read(Records records, String key) {
        return records.read(key, Function.identity()).value();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "hunter2",
                "correct horse battery staple, and then some",
                "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=",
                "dGhlIHF1aWNrIGJyb3duIGZveCBqdW1wcyBvdmVyIGE=",
                "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f",
                "q83vEjRWeJCrze8SNFZ4kA=="
            })
    void aWeakKeyIsRefusedWithTheCommandThatMakesOne(String key) {
        assertThatThrownBy(() -> EncryptionKeys.of(key, null))
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll("greenlock.store.encryption-key", "openssl rand -base64 32")
                .hasMessageNotContaining(key);
    }

    @Test
    void anUnsetVariableAsksForTheStoresKeyAndNotForANewOne() {
        assertThatThrownBy(() -> EncryptionKeys.of("${STORE_KEY}", null))
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll(
                        "greenlock.store.encryption-key holds a placeholder",
                        "the key that the store is encrypted with");
    }

    @Test
    void aKeyInHexOrWithANewlineIsTheSameKey() {
        node(OLD + "\n", null).put("a", PAIR);
        assertThat(folder.resolve("a")).content().contains("chain: public").doesNotContain("PRIVATE");
        assertThat(read(node(HexFormat.of().formatHex(Base64.getDecoder().decode(OLD)), ""), "a"))
                .isEqualTo(PAIR);
    }

    @Test
    void aWrongOrMissingKeyReadsNoSecretWritesNoneAndChangesNothing(CapturedOutput log) {
        node(OLD, null).put("a", PAIR);
        startLastNodeAndAwait(log, DONE);
        Map<String, String> before = Folders.contents(folder);
        for (Records wrong : List.of(node(NEW, null), node(null, null), node("none", null))) {
            for (Runnable use : List.<Runnable>of(
                    () -> read(wrong, "a"),
                    () -> wrong.put("a", PAIR),
                    () -> wrong.delete("a"),
                    () -> wrong.put("b", PAIR),
                    wrong::checkWritable)) {
                assertThatThrownBy(use::run)
                        .isInstanceOf(RecordLockedException.class)
                        .hasMessageContaining("greenlock.store.encryption-key")
                        .hasMessageNotContaining("damaged");
            }
        }
        assertThat(Folders.contents(folder)).isEqualTo(before);
    }

    @Test
    void aSecretCopiedToAnotherRecordDoesNotOpen() throws IOException {
        Records records = node(OLD, null);
        records.put("a", PAIR);
        Files.copy(folder.resolve("a"), folder.resolve("b"));
        assertThat(records.read("b", Function.identity())).isNull();
    }

    @Test
    void turningItOnLeavesNoPlainKeyAndTouchesNoOtherFile(CapturedOutput log) {
        Records plain = node(null, null);
        plain.put("ca/a", PAIR);
        String cut = Folders.contents(folder).get("ca/a").substring(0, 70);
        Folders.write(folder, "ca/aside", cut);
        plain.read("ca/aside", Function.identity());
        Folders.write(folder, "ca/cut", cut);
        Folders.write(folder, "ca/headless", cut.substring(3));
        Folders.write(folder, "notes.txt", "mine");
        String place = plain.list("damaged/", null, 1).get(0);

        Records encrypted = node(OLD, null);
        startLastNodeAndAwait(log, DONE);

        assertThat(Folders.contents(folder).values())
                .noneMatch(text -> text.contains("PRIVATE"))
                .contains("mine");
        assertThat(read(encrypted, "ca/a")).isEqualTo(PAIR);
        assertThat(encrypted.list("damaged/", null, 10)).hasSize(3);
        assertThat(Base64.getDecoder().decode(read(encrypted, place).get(DamagedRecords.CONTENT)))
                .asString(UTF_8)
                .isEqualTo(cut)
                .contains("PRIVATE");
    }

    @Test
    void largeDamageIsKeptEncryptedInParts() {
        Folders.write(folder, "a", "x".repeat(1 << 20));
        Records records = node(OLD, null);
        assertThat(records.read("a", Function.identity())).isNull();
        assertThat(records.list("damaged/", null, 10).stream()
                        .mapToInt(key ->
                                Base64.getDecoder().decode(read(records, key).get(DamagedRecords.CONTENT)).length)
                        .sum())
                .isEqualTo(1 << 20);
    }

    @Test
    void inARollingRotationTheOlderNodeFollowsAndItsCompareAndSetStillWorks(CapturedOutput log) {
        Records older = node(OLD, NEW);
        older.put("a", PAIR);
        startLastNodeAndAwait(log, DONE);
        Stored<Fields> readBefore = older.read("a", Function.identity());

        node(NEW, OLD);
        startLastNodeAndAwait(log, EncryptionKeys.of(NEW, null).targetKeyId() + ". The previous key may be dropped");
        Fields renewed = PAIR.toBuilder().secret("key", "SECOND").build();
        assertThat(older.replace("a", readBefore, renewed)).isTrue();

        assertThat(read(node(NEW, null), "a")).isEqualTo(renewed);
    }

    @Test
    void aWriteThatTheRewritingOvertakesIsEncryptedAfterAll(CapturedOutput log) {
        HookedStore store = new HookedStore(folder);
        Records slow = node(store, null, OLD);
        slow.put("a", PAIR);
        store.beforeWrite = key -> {
            store.beforeWrite = next -> {};
            node(OLD, null);
            startLastNodeAndAwait(log, DONE);
        };
        slow.put("b", PAIR);
        assertThat(folder.resolve("b")).content().doesNotContain("PRIVATE");
    }

    @Test
    void aPreviousKeyAloneChangesNothingButNoneDecrypts(CapturedOutput log) {
        node(OLD, null).put("a", PAIR);
        startLastNodeAndAwait(log, DONE);
        node(null, OLD).put("b", PAIR);
        assertThat(folder.resolve("b")).content().doesNotContain("PRIVATE");

        node("none", OLD);
        startLastNodeAndAwait(log, "No record in the store is encrypted any more.");
        assertThat(read(node(null, null), "a")).isEqualTo(PAIR);
    }

    @Test
    void aRecordThatCannotBeRewrittenKeepsThePreviousKeyNeeded(CapturedOutput log) {
        Folders.write(folder, "a", "greenlock-record 2\n");
        node(NEW, OLD);
        startLastNodeAndAwait(log, "Keep greenlock.store.previous-encryption-key");
        assertThat(log).doesNotContain("may be dropped");
    }

    @Test
    void anInterruptedRewritingResumesAfterItsLastPageAndRunsOnce() {
        IntStream.range(1000, 1500)
                .forEach(i -> Folders.write(folder, "a/" + i, Fields.builder().build()));
        Folders.write(folder, "b", PAIR);
        HookedStore store = new HookedStore(folder);
        store.beforeWrite = key -> {
            if (key.equals("b")) {
                throw new IllegalStateException("down");
            }
        };
        Records records = node(store, OLD, null);
        records.encryption().onNewMarker(() -> {});
        assertThatThrownBy(() -> new Reencryptor(records, null).run()).hasMessageContaining("down");

        // A pass that came by these again would encrypt them.
        Folders.write(folder, "a/1000", PAIR);
        assertThat(new Reencryptor(node(OLD, null), null).run()).isTrue();
        Folders.write(folder, "c", PAIR);
        assertThat(new Reencryptor(node(OLD, null), null).run()).isTrue();

        assertThat(Stream.of("a/1000", "b", "c")
                        .filter(key -> Folders.contents(folder).get(key).contains("PRIVATE")))
                .containsExactly("a/1000", "c");
    }
}
