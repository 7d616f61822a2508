package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CA;
import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.CertifiedKey;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.HttpReply;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

abstract class ManagementPortContract extends ServerContractPart {

    private static final String ACTUATOR =
            ServerApp.ALSO + "=Endpoint|WebEndpoint|\\w*ManagementContext|InfoEndpoint|\\w*Jackson\\w*";

    @TempDir
    Path folder;

    ManagementPortContract(ServerUnderTest server) {
        super(server);
    }

    @Test
    void itIsPlainUnlessAskedOtherwiseAndThePlainPortIsBoundOnce() throws IOException {
        for (String ssl : List.of("server.ssl.enabled-protocols=TLSv1.3", "management.server.ssl.enabled=false")) {
            try (ServerApp app = start(ssl)) {
                assertThat(HttpReply.get(port(app), "localhost", "/actuator/info")
                                .status())
                        .isEqualTo(200);
                assertThat(CLIENT.get(app.https(), "a.test", "/").body()).isEqualTo("https /");
                assertThat(HttpReply.get(app.http(), "a.test:80", "/").header("Location"))
                        .isEqualTo("https://a.test:" + app.https() + "/");
            }
        }
    }

    @Test
    void withSslEnabledItServesTheManagedCertificateUnderItsOwnSettings() throws IOException {
        try (ServerApp app = start(
                "management.server.ssl.enabled=true",
                "server.ssl.client-auth=need",
                "spring.main.lazy-initialization=true")) {
            assertThat(CLIENT.get(port(app), "a.test", "/actuator/info").status())
                    .isEqualTo(200);
            CertifiedKey renewed = app.certificates.serve("a.test");
            assertThat(CLIENT.certificate(port(app), "a.test"))
                    .isEqualTo(renewed.chain().get(0));
            assertThat(app.https()).isNotEqualTo(port(app));
        }
    }

    @Test
    void aKeyOfItsOwnIsLeftAlone() throws IOException {
        CertifiedKey own = CA.issue("a.test");
        Path file = Files.writeString(folder.resolve("own.pem"), own.privateKeyPem() + own.chainPem());
        try (ServerApp app = start(
                "management.server.ssl.certificate=" + file.toUri(),
                "management.server.ssl.certificate-private-key=" + file.toUri())) {
            assertThat(CLIENT.certificate(port(app), "a.test"))
                    .isEqualTo(own.chain().get(0));
        }
    }

    private ServerApp start(String... properties) {
        Stream<String> common = Stream.of(
                ACTUATOR,
                "management.server.port=0",
                "management.server.address=127.0.0.1",
                "management.endpoints.web.exposure.include=info",
                "greenlock.http.port=" + FreePorts.next());
        ServerApp app =
                server.start(Stream.concat(common, Stream.of(properties)).toArray(String[]::new));
        app.certificates.serve("a.test");
        return app;
    }

    private static int port(ServerApp app) {
        return app.context.getEnvironment().getRequiredProperty("local.management.port", Integer.class);
    }
}
