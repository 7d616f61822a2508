package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static dev.greenlock.internal.autoconfigure.server.TomcatUnderTest.TOMCAT;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.apache.catalina.util.ServerInfo;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.boot.SpringBootVersion;

@Tag("handshake")
class Boot3HandshakeIT {

    /** The tests shared with the main module prove nothing here if Boot 4 has crept onto the class path. */
    @Test
    void onBoot35AndTomcat101AManagedCertificateIsServed() throws IOException {
        assertThat(SpringBootVersion.getVersion()).startsWith("3.5.");
        assertThat(ServerInfo.getServerNumber()).startsWith("10.1.");
        try (ServerApp app = TOMCAT.start()) {
            app.certificates.serve("a.test");
            assertThat(CLIENT.get(app.https(), "a.test", "/").body()).isEqualTo("https /");
        }
    }
}
