package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.HttpReply;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

abstract class PortBindingContract extends ServerContractPart {

    /** The test's own, and the JVM-wide pools of Reactor and the JDK, which grow as they are used. */
    private static final String NOT_OURS = "(awaitility|parallel-|boundedElastic-|ForkJoinPool\\.commonPool).*";

    PortBindingContract(ServerUnderTest server) {
        super(server);
    }

    @Test
    void withNoPlainPortOnlyHttpsListens() {
        try (ServerApp app = server.start("greenlock.http.port=-1")) {
            assertThat(app.context.getBean(ServerPorts.class).ready()).isCompleted();
            assertThat(app.http()).isEqualTo(-1);
            assertThat(app.context.getEnvironment().getProperty("local.server.port"))
                    .isEqualTo("" + app.https());
        }
    }

    @ParameterizedTest
    @CsvSource({"server.port,greenlock.http.port,-p 443:8443", "greenlock.http.port,server.port,-p 80:8080"})
    void aTakenPortIsNamedAndTheOtherIsGivenBack(String taken, String other, String remedy) throws IOException {
        int free = FreePorts.next();
        try (ServerSocket holder = bind(0)) {
            SettingException mistake = ServerApp.startupFailure(
                    () -> server.start(taken + "=" + holder.getLocalPort(), other + "=" + free));
            assertThat(mistake.problem())
                    .startsWith("Port " + holder.getLocalPort() + " (" + taken + ") could not be opened on 127.0.0.1");
            assertThat(mistake.remedy()).contains("Stop the program", remedy);
        }
        bind(free).close();
    }

    @Test
    @Tag("handshake")
    void tenRestartsLeaveNoThreadAndNoPort() throws IOException {
        int https = FreePorts.next();
        int http = FreePorts.next();
        // The JDK starts some threads of its own on first use, and keeps them.
        startVisitAndStop(https, http);
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        for (int i = 0; i < 10; i++) {
            startVisitAndStop(https, http);
        }
        await().atMost(Duration.ofSeconds(60))
                .untilAsserted(() -> assertThat(Thread.getAllStackTraces().keySet())
                        .filteredOn(thread ->
                                !before.contains(thread) && !thread.getName().matches(NOT_OURS))
                        .isEmpty());
    }

    @Test
    @Tag("handshake")
    void aLazyApplicationServesAndSurvivesStopAndStart() throws IOException {
        try (ServerApp app = server.start("spring.main.lazy-initialization=true")) {
            app.certificates.serve("a.test");
            assertThat(app.context.getBean(ServerPorts.class).ready()).isCompleted();
            assertThat(CLIENT.get(app.https(), "a.test", "/").body()).isEqualTo("https /");
            app.context.stop();
            app.context.start();
            assertThat(CLIENT.get(app.https(), "a.test", "/").body()).isEqualTo("https /");
            assertThat(HttpReply.get(app.http(), "a.test:1", "/").header("Location"))
                    .isEqualTo("https://a.test:" + app.https() + "/");
        }
    }

    private void startVisitAndStop(int https, int http) throws IOException {
        try (ServerApp app =
                server.start("server.port=" + https, "greenlock.http.port=" + http, "greenlock.on-demand.wait=0")) {
            app.certificates.order("a.test");
            assertThatThrownBy(() -> CLIENT.connect(https, "a.test")).hasMessageContaining("internal_error");
            app.certificates.serve("a.test");
            assertThat(HttpReply.get(http, "a.test", "/").status()).isEqualTo(301);
        }
    }

    private static ServerSocket bind(int port) throws IOException {
        return new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
    }
}
