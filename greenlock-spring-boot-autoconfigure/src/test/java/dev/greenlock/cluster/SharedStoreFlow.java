package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Approval;
import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.internal.lifecycle.CertificateManager;
import dev.greenlock.internal.lifecycle.handshake.ServerCertificates;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A suite of applications in this JVM that share a folder and a local CA. The CA validates at the newest of them. */
abstract class SharedStoreFlow {

    final MovableClock clock = new MovableClock();
    private final List<TestApp> running = new CopyOnWriteArrayList<>();
    private volatile TestApp.Builder newest;

    @TempDir
    Path folder;

    LocalCa ca;

    @BeforeEach
    void startCa() {
        ca = LocalCa.builder()
                .clock(clock)
                .httpPort(() -> newest.httpPort())
                .tlsPort(() -> newest.httpsPort())
                .start();
        ca.faults().reuseAuthorizations(false);
    }

    @AfterEach
    void stopAll() {
        running.forEach(TestApp::close);
        ca.close();
    }

    /** Approves the names that begin with "shop", and checks only when {@link #check} says so. */
    TestApp.Builder node() {
        return TestApp.builder(folder)
                .ca(ca)
                .clock(clock)
                .properties("greenlock.renewal.check-interval=1d", "server.shutdown=immediate")
                .approver(request -> request.serverName().startsWith("shop") ? Approval.allow() : Approval.deny());
    }

    TestApp.Builder node(WatchedStore store) {
        return node().bean("store", CertificateStore.class, store);
    }

    TestApp start(TestApp.Builder node) {
        newest = node;
        TestApp app = node.start();
        running.add(app);
        return app;
    }

    /** What one check interval does. */
    static void check(TestApp app) {
        app.context().getBean(CertificateManager.class).tick();
    }

    /** What a handshake would find in memory, or null. Sets no load or order going. */
    static CertificateInfo inMemory(TestApp app, String name) {
        CertifiedKey pair = app.context().getBean(ServerCertificates.class).inService(name);
        return pair == null ? null : pair.info();
    }

    static CertificateInfo get(TestApp app, String name) {
        return join(app.greenlock().get(name)).orElseThrow().info();
    }

    static CertificateInfo renew(TestApp app, String name) {
        RenewalResult result =
                join(app.greenlock().renew(RenewalQuery.of(name).forced())).get(0);
        assertThat(result.error()).isEmpty();
        return result.certificate().orElseThrow();
    }

    CertificateInfo served(TestApp app, String name) throws IOException {
        try (TlsClient.Connection connection = TlsClient.trusting(ca.root()).connect(app.httpsPort(), name)) {
            return CertificateInfo.of(connection.chain());
        }
    }

    /** Holds through many checks on each of the applications. */
    void assertOrdersStayAt(int count, TestApp... apps) {
        steadily().untilAsserted(() -> {
            Stream.of(apps).forEach(SharedStoreFlow::check);
            assertThat(ca.orders()).hasSize(count);
        });
    }
}
