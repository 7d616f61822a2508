package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertificateInfo;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.Site;
import dev.greenlock.testing.Databases;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.nio.file.Files;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

/** Encryption and the move to a database, as an operator would roll them out. */
@ExtendWith(OutputCaptureExtension.class)
class StoreChangesIT extends SharedStoreFlow {

    private static final String CURRENT = "greenlock.store.encryption-key=";
    private static final String PREVIOUS = "greenlock.store.previous-encryption-key=";
    private static final String OLD_KEY = newKey();
    private static final String NEW_KEY = newKey();
    private static final List<String> NAMES = List.of("own.test", "shop.test", "added.test");

    private final Map<String, CertificateInfo> certificates = new HashMap<>();

    private static String newKey() {
        byte[] key = new byte[32];
        new SecureRandom().nextBytes(key);
        return Base64.getEncoder().encodeToString(key);
    }

    private TestApp startWith(String... properties) {
        return start(node().domains("own.test").properties(properties));
    }

    private TestApp fill(String... properties) {
        TestApp app = startWith(properties);
        join(app.greenlock().add(Site.of("added.test")));
        NAMES.forEach(name -> certificates.put(name, get(app, name)));
        return app;
    }

    @Test
    void turningEncryptionOnAndRotatingTheKeyKeepEveryCertificateAndTheAccount(CapturedOutput log) throws IOException {
        TestApp before = fill(PREVIOUS + OLD_KEY);
        assertThat(secrets().values()).hasSize(4).allMatch(text -> text.contains("PRIVATE KEY"));

        TestApp encrypting = startWith(CURRENT + OLD_KEY, PREVIOUS + NEW_KEY);
        soon().until(() -> log.getAll().contains("Every private key in the store is encrypted"));
        assertServesAll(encrypting);
        // An instance that has not been restarted follows the switch.
        certificates.put("own.test", renew(before, "own.test"));
        assertThat(secrets().values()).hasSize(4).noneMatch(text -> text.contains("PRIVATE KEY"));
        before.close();

        int logged = log.getAll().length();
        TestApp rotating = startWith(CURRENT + NEW_KEY, PREVIOUS + OLD_KEY);
        soon().until(() -> log.getAll().substring(logged).contains("The previous key may be dropped"));
        assertServesAll(rotating);
        certificates.put("shop.test", renew(encrypting, "shop.test"));
        encrypting.close();
        rotating.close();

        assertKeptAll(startWith(CURRENT + NEW_KEY), 5);
        assertThat(log.getAll()).doesNotContain(OLD_KEY, NEW_KEY);
    }

    @ParameterizedTest
    @EnumSource(names = {"POSTGRESQL", "REDIS"})
    void movingToADatabaseKeepsEveryCertificateAndTheAccount(Databases.Kind kind, CapturedOutput log)
            throws IOException {
        fill().close();
        try (Databases database = Databases.start(kind)) {
            Supplier<TestApp.Builder> onDatabase = () -> node().domains("own.test")
                    .with(kind == Databases.Kind.REDIS ? TestApp.Feature.REDIS : TestApp.Feature.JDBC)
                    .properties(database.properties().toArray(String[]::new))
                    .properties(CURRENT + NEW_KEY);
            try (TestApp moving = start(onDatabase.get())) {
                assertServesAll(moving);
                soon().until(() -> log.getAll().contains("Copied "));
            }
            try (TestApp withoutFolder = start(onDatabase.get().properties("greenlock.store.directory="))) {
                assertKeptAll(withoutFolder, 3);
            }
        }
    }

    @Test
    void aWrongOrMissingKeyIsAClearErrorWithNoOrderAndNothingSetAside() throws IOException {
        fill(CURRENT + OLD_KEY).close();
        Map<String, String> secrets = secrets();

        for (String key : List.of(NEW_KEY, "")) {
            try (TestApp app = startWith(CURRENT + key)) {
                assertThat(app.awaitEvent(Failed.class, "own.test").message())
                        .contains(
                                "is encrypted with the key whose id is",
                                "left untouched",
                                "greenlock.store.encryption-key")
                        .contains(key.isEmpty() ? "no key is set" : "this instance has only");
                for (String name : List.of("shop.test", "added.test", "shop-new.test")) {
                    assertThatThrownBy(() -> get(app, name)).hasMessageContaining("greenlock.store.encryption-key");
                }
                assertOrdersStayAt(3, app);
            }
            assertThat(secrets()).isEqualTo(secrets);
            assertThat(folder.resolve("damaged")).doesNotExist();
        }

        assertKeptAll(startWith(CURRENT + OLD_KEY), 3);
    }

    private void assertServesAll(TestApp app) throws IOException {
        for (String name : NAMES) {
            assertThat(served(app, name)).isEqualTo(certificates.get(name));
        }
    }

    private void assertKeptAll(TestApp app, int orders) throws IOException {
        assertServesAll(app);
        assertOrdersStayAt(orders, app);
        get(app, "shop-later.test");
        assertThat(ca.accounts()).hasSize(1);
    }

    /** The files that hold a private key. */
    private Map<String, String> secrets() throws IOException {
        Map<String, String> secrets = new HashMap<>();
        for (String key : new WatchedStore(folder).keys()) {
            if (key.matches("[^/]*/(certificates|accounts)/.*")) {
                secrets.put(key, Files.readString(folder.resolve(key)));
            }
        }
        return secrets;
    }
}
