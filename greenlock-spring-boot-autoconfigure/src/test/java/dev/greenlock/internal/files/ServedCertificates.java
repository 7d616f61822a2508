package dev.greenlock.internal.files;

import static org.awaitility.Awaitility.await;

import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.security.cert.X509Certificate;
import java.time.Duration;
import org.awaitility.core.ConditionFactory;

/** Waits for what a verifying client sees. */
final class ServedCertificates {

    private ServedCertificates() {}

    static ConditionFactory soon() {
        return await().atMost(TestApp.PATIENCE).pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(50));
    }

    /** No handshake may fail meanwhile. */
    static void awaitServed(TlsClient client, int port, String name, X509Certificate expected) {
        soon().until(() -> client.certificate(port, name).equals(expected));
    }
}
