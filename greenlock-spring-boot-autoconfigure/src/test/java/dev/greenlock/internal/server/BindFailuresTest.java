package dev.greenlock.internal.server;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.support.SettingException;
import java.net.BindException;
import java.net.InetAddress;
import org.junit.jupiter.api.Test;

/** A refusal cannot be had on demand: root, and many containers, may bind any port. */
class BindFailuresTest {

    @Test
    void aRefusedPort80GetsSetcapMappingAndTlsAlpn() {
        SettingException error = explain("greenlock.http.port", 80, "Permission denied");
        assertThat(error.problem()).isEqualTo("Port 80 (greenlock.http.port) could not be opened: Permission denied.");
        assertThat(error.remedy())
                .contains(
                        "setcap cap_net_bind_service=+ep " + System.getProperty("java.home"),
                        "-p 80:8080",
                        "tls-alpn-01")
                .doesNotContain("Stop the program");
    }

    @Test
    void aRefusedPort443GetsSetcapAndMapping() {
        assertThat(explain("server.port", 443, "Permission denied").remedy()).contains("setcap", "-p 443:8443");
    }

    @Test
    void aReasonInAnotherLanguageGetsEveryRemedy() {
        assertThat(explain("server.port", 443, "Keine Berechtigung").remedy())
                .contains("Stop the program", "setcap", "-p 443:8443");
    }

    @Test
    void aForeignAddressNamesTheAddressProperty() {
        String reason = "Cannot assign requested address";
        assertThat(explain("greenlock.http.port", 80, reason).remedy()).startsWith("Set server.address ");
        assertThat(explain("management.server.port", 9000, reason).remedy())
                .startsWith("Set management.server.address ");
    }

    @Test
    void anAddressIsNamedUnlessItIsTheWildcard() throws Exception {
        BindException taken = new BindException("Address already in use");
        assertThat(BindFailures.explain("server.port", InetAddress.getByName("127.0.0.2"), 443, taken)
                        .problem())
                .isEqualTo("Port 443 (server.port) could not be opened on 127.0.0.2: Address already in use.");
        assertThat(BindFailures.explain("server.port", InetAddress.getByName("0.0.0.0"), 443, taken)
                        .problem())
                .isEqualTo("Port 443 (server.port) could not be opened: Address already in use.");
    }

    private static SettingException explain(String property, int port, String reason) {
        return BindFailures.explain(property, null, port, new BindException(reason));
    }
}
