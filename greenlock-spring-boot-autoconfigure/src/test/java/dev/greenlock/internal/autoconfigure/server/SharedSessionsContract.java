package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CA;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.SavedSession.Result.FULL_HANDSHAKE;
import static dev.greenlock.testing.SavedSession.Result.REFUSED;
import static dev.greenlock.testing.SavedSession.Result.RESUMED;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.EncryptionKeys;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.testing.Eventually;
import dev.greenlock.testing.SavedSession;
import dev.greenlock.testing.SavedSession.Result;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.support.GenericApplicationContext;

/** Instances on BoringSSL that have one store, with OpenSSL as the visitor in both versions of TLS. */
@ExtendWith(OutputCaptureExtension.class)
abstract class SharedSessionsContract extends ServerContractPart {

    private static final String RECORD = "tickets/keys";
    private static final CertifiedKey PAIR = CA.issue("a.test", "b.test");
    private static final EncryptionKeys ENCRYPTION =
            EncryptionKeys.of(Base64.getEncoder().encodeToString(new SecureRandom().generateSeed(32)), null);

    private final List<ServerApp> instances = new ArrayList<>();
    private Path folder;
    private WatchedStore store;

    SharedSessionsContract(ServerUnderTest server) {
        super(server);
    }

    @BeforeEach
    void openStore(@TempDir Path folder) {
        this.folder = folder;
        store = new WatchedStore(folder.resolve("store"));
    }

    @AfterEach
    void stop() {
        instances.forEach(ServerApp::close);
        instances.clear();
    }

    @Test
    void aSessionResumesOnAnotherInstanceButOnlyWithItsOwnNameAndCertificate() throws IOException {
        ServerApp first = startSharing();
        List<SavedSession> sessions = visit(first);
        first.close();
        ServerApp second = startSharing();

        awaitResumption(sessions, second);
        assertOffer(sessions, second, "b.test", FULL_HANDSHAKE);
        second.certificates.deny("a.test");
        assertOffer(sessions, second, "a.test", REFUSED);
        second.certificates.serve("a.test");
        assertOffer(sessions, second, "a.test", FULL_HANDSHAKE);
    }

    @Test
    void aSessionResumesOnlyWhereItsClientWouldPass() throws IOException {
        CertifiedKey client = CA.issue("client.test");
        String pem = Files.writeString(folder.resolve("client.pem"), client.privateKeyPem() + client.chainPem())
                .toString();
        ServerApp open = startSharing();
        ServerApp strict = startSharing(needing(CA));
        List<SavedSession> anonymous = visit(open);
        List<SavedSession> known = visit(strict, "-cert", pem, "-cert_chain", pem);

        awaitResumption(known, startSharing(needing(CA)));
        assertOffer(anonymous, strict, "a.test", REFUSED);
        assertOffer(known, startSharing(needing(new TestCertificates())), "a.test", REFUSED);
    }

    @Test
    void keysAreEncryptedRotatedAndDestroyedAndTheirSessionsEndWithThem() throws IOException {
        ServerApp first = startSharing();
        ServerApp second = startSharing();
        List<SavedSession> sessions = visit(first);
        List<SavedSession> renewed = visit(first);
        List<String> secrets = storedSecrets(first);
        assertThat(secrets).hasSize(2);
        assertThat(new String(store.read(RECORD).orElseThrow(), UTF_8)).doesNotContain(secrets);

        advance(Duration.ofHours(23));
        soon().until(() -> storedSecrets(first).size() == 4);
        assertOffer(sessions, second, "a.test", RESUMED);
        for (SavedSession session : renewed) {
            assertThat(session.offerAndKeepNext(second.https(), "a.test")).isEqualTo(RESUMED);
        }

        advance(Duration.ofHours(1));
        assertOffer(sessions, second, "a.test", FULL_HANDSHAKE);
        assertOffer(renewed, second, "a.test", FULL_HANDSHAKE);
        advance(Duration.ofHours(3));
        soon().untilAsserted(() -> assertThat(storedSecrets(first)).doesNotContainAnyElementsOf(secrets));
    }

    @Test
    void aVisitorWhoReturnsUnderEachNewKeyMakesOneFullHandshakeADay() throws IOException {
        ServerApp app = startSharing();
        SavedSession session = SavedSession.make(folder, "-tls1_3", app.https(), "a.test");

        for (int hour = 4; hour <= 32; hour += 4) {
            advance(Duration.ofHours(4));
            awaitRotation(app);
            assertThat(session.offerAndKeepNext(app.https(), "a.test"))
                    .as("after %d hours", hour)
                    .isEqualTo(hour == 24 ? FULL_HANDSHAKE : RESUMED);
        }
    }

    @Test
    void aStoreThatIsDownCostsOnlyResumptionElsewhere(CapturedOutput output) throws IOException {
        ServerApp healthy = startSharing();
        store.fail(call -> true);
        ServerApp cutOff = start();
        List<SavedSession> during = visit(cutOff);

        assertOffer(during, cutOff, "a.test", RESUMED);
        assertOffer(during, healthy, "a.test", FULL_HANDSHAKE);
        soon().until(() -> output.toString().contains("session tickets could not be shared"));

        store.heal();
        advance(Duration.ofMinutes(1));
        awaitResumption(visit(healthy), cutOff);
        assertOffer(visit(cutOff), healthy, "a.test", RESUMED);
        assertOffer(during, cutOff, "a.test", RESUMED);
    }

    @Test
    void aStoreThatHangsHoldsUpNoHandshake() throws IOException {
        CompletableFuture<Boolean> answer = new CompletableFuture<>();
        store.fail(call -> Eventually.join(answer));
        try {
            ServerApp app = start();

            assertOffer(visit(app), app, "a.test", RESUMED);
            assertThat(store.calls()).containsExactly("read " + RECORD);
        } finally {
            answer.complete(true);
        }
    }

    @Test
    void withSharingOffTheStoreIsLeftAlone() throws IOException {
        ServerApp app = start("greenlock.tls.share-sessions=false");

        assertOffer(visit(app), app, "a.test", RESUMED);
        assertThat(store.calls()).isEmpty();
    }

    private ServerApp start(String... properties) {
        ServerApp app = server.app().with(List.of("greenlock.tls.engine=boringssl"));
        app.application.addInitializers((GenericApplicationContext beans) ->
                beans.registerBean(Stores.class, () -> new Stores(store, Map.of(), ENCRYPTION)));
        instances.add(app.run(properties));
        app.certificates.serve("a.test", PAIR);
        app.certificates.serve("b.test", PAIR);
        return app;
    }

    /** Start-up waits only briefly for the keys. They have been taken over by the time they are read again. */
    private ServerApp startSharing(String... properties) {
        ServerApp app = start(properties);
        soon().until(() -> store.keys().contains(RECORD));
        awaitNextRead(app);
        return app;
    }

    private String[] needing(TestCertificates ca) throws IOException {
        Path root = Files.writeString(Files.createTempFile(folder, "root", ".pem"), ca.rootPem());
        return new String[] {"server.ssl.client-auth=need", "server.ssl.trust-certificate=" + root.toUri()};
    }

    private void advance(Duration time) {
        instances.forEach(app -> app.clock.advance(time));
    }

    /** Until the instance has read back the key that it wrote, and so has taken it over. */
    private void awaitRotation(ServerApp app) {
        soon().until(() -> {
            Fields fields = storedKeys(app);
            return fields.names().stream()
                    .anyMatch(name ->
                            name.startsWith("from-") && fields.instant(name).isAfter(app.clock.instant()));
        });
        awaitNextRead(app);
    }

    private void awaitNextRead(ServerApp app) {
        store.calls().clear();
        app.clock.advance(Duration.ofMinutes(1));
        soon().until(() -> store.calls().contains("read " + RECORD));
    }

    private static Fields storedKeys(ServerApp app) {
        return app.context
                .getBean(Stores.class)
                .main()
                .read(RECORD, Function.identity())
                .value();
    }

    private static List<String> storedSecrets(ServerApp app) {
        Fields fields = storedKeys(app);
        return fields.names().stream()
                .filter(name -> name.startsWith("key-"))
                .map(fields::get)
                .toList();
    }

    private List<SavedSession> visit(ServerApp app, String... options) throws IOException {
        return List.of(
                SavedSession.make(folder, "-tls1_3", app.https(), "a.test", options),
                SavedSession.make(folder, "-tls1_2", app.https(), "a.test", options));
    }

    private static void awaitResumption(List<SavedSession> sessions, ServerApp app) {
        soon().untilAsserted(() -> assertOffer(sessions, app, "a.test", RESUMED));
    }

    private static void assertOffer(List<SavedSession> sessions, ServerApp app, String name, Result expected)
            throws IOException {
        for (SavedSession session : sessions) {
            assertThat(session.offer(app.https(), name)).as(session.version()).isEqualTo(expected);
        }
    }
}
