package dev.greenlock.flows;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertificateInfo;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A suite whose tests share one Pebble, and each have their own store. */
abstract class PebbleFlow {

    static Pebble pebble;
    static TlsClient client;

    @TempDir
    Path store;

    TestApp.Builder builder;
    private long ordersBefore;
    private long accountsBefore;

    @BeforeAll
    static void startPebble() {
        pebble = null;
        pebble = Pebble.builder().alternateRoots(1).start();
        client = TlsClient.trusting(pebble.root());
    }

    @AfterAll
    static void stopPebble() {
        if (pebble != null) {
            pebble.close();
        }
    }

    @BeforeEach
    void prepare() {
        pebble.proxy().startAfresh();
        builder = TestApp.builder(store).ca(pebble);
        ordersBefore = pebble.orders();
        accountsBefore = pebble.accounts();
    }

    long orders() {
        return pebble.orders() - ordersBefore;
    }

    long accounts() {
        return pebble.accounts() - accountsBefore;
    }

    /** What a verifying client is served under this name. */
    static CertificateInfo served(TestApp app, String name) throws IOException {
        try (TlsClient.Connection connection = client.connect(app.httpsPort(), name)) {
            assertThat(connection.get("/").body()).isEqualTo("hello");
            return CertificateInfo.of(connection.chain());
        }
    }

    static void assertRefused(TestApp app, String name) {
        assertThatThrownBy(() -> client.get(app.httpsPort(), name, "/")).hasMessageContaining("unrecognized_name");
    }
}
