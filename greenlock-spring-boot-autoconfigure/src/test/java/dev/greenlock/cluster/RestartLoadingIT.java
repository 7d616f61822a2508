package dev.greenlock.cluster;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.Approval;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Which classes a JVM of its own has loaded by its first 200. */
class RestartLoadingIT {

    /** Parts of class names, since the packaged jar has some of these libraries in other packages. */
    private static final List<String> ONLY_FOR_ORDERS = List.of(
            "org.bouncycastle.",
            "org.shredzone.acme4j.toolbox.",
            "org.jose4j.",
            "jdk.internal.net.http.HttpClientImpl",
            ".DClass ",
            ".name.RegisteredDomains ");

    @TempDir
    Path folder;

    @Test
    void storedCertificatesAreServedWithoutWhatOnlyAnOrderNeeds() throws Exception {
        Path store = folder.resolve("store");
        TestApp.Builder settings = TestApp.builder(store)
                .ports(FreePorts.next(), FreePorts.next())
                .domains("configured.test")
                // Otherwise the ACME client loads in the background, a second after the start.
                .properties(
                        "greenlock.on-demand.keep-warm=false",
                        "greenlock.preflight.enabled=true",
                        "greenlock.acme.limits.certificates-per-domain=50");
        try (LocalCa ca = settings.startCa(LocalCa.builder())) {
            TlsClient client = TlsClient.trusting(ca.root());
            try (TestApp first = settings.approver(request -> Approval.allow()).start()) {
                visit(client, first.httpsPort(), "configured.test");
                visit(client, first.httpsPort(), "tenant.test");
                soon().until(() -> adviceIn(store) == 2);
            }

            Path loaded = folder.resolve("classes.log");
            List<String> command = new ArrayList<>(Jvms.command(NodeMain.class, settings.arguments()));
            command.add(1, "-Xlog:class+load:file=" + loaded);
            try (ServerProcess restarted = ServerProcess.start(folder.resolve("log"), Map.of(), command)) {
                restarted.awaitPort(settings.httpsPort());
                visit(client, settings.httpsPort(), "configured.test");
                visit(client, settings.httpsPort(), "tenant.test");
                assertThat(ONLY_FOR_ORDERS.stream().filter(Files.readString(loaded)::contains))
                        .isEmpty();

                visit(client, settings.httpsPort(), "new.test");
                assertThat(ONLY_FOR_ORDERS).allMatch(Files.readString(loaded)::contains);
            }
        }
    }

    private static void visit(TlsClient client, int port, String name) throws IOException {
        try (TlsClient.Connection connection = client.connect(port, name)) {
            assertThat(connection.get("/").body()).isEqualTo("hello");
        }
    }

    /** Until the CA's renewal advice is stored, a start asks for it. */
    private static long adviceIn(Path store) throws IOException {
        try (Stream<Path> authorities = Files.list(store)) {
            return authorities
                    .flatMap(ca -> Stream.of("configured.test", "tenant.test").map(ca.resolve("advice")::resolve))
                    .filter(Files::exists)
                    .count();
        }
    }
}
