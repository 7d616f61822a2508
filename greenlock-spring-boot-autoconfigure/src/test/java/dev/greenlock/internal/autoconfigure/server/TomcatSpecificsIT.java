package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static dev.greenlock.internal.autoconfigure.server.TomcatUnderTest.TOMCAT;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import dev.greenlock.internal.server.tomcat.TomcatFactory;
import dev.greenlock.testing.HttpReply;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequestEvent;
import jakarta.servlet.ServletRequestListener;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.catalina.connector.Request;
import org.apache.catalina.connector.Response;
import org.apache.catalina.startup.Tomcat;
import org.apache.catalina.valves.ValveBase;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.test.util.ReflectionTestUtils;

/** What the {@link ServerContract} does not ask of other servers. */
class TomcatSpecificsIT {

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void noKeyStoreIsLookedFor(CapturedOutput output) {
        TOMCAT.start().close();
        assertThat(output).contains("Tomcat started").doesNotContain("keystore");
    }

    @Test
    void theBareContextPathGetsItsSlashOverHttpsAndRelaxedCharactersSurviveTheRedirect() throws IOException {
        try (ServerApp app = TOMCAT.start("server.servlet.context-path=/app", "server.tomcat.relaxed-query-chars=|")) {
            app.certificates.serve("a.test");
            HttpReply reply = CLIENT.get(app.https(), "a.test", "/app?q=1");
            assertThat(reply.status()).isEqualTo(302);
            assertThat(reply.header("Location")).endsWith("/app/?q=1");
            assertThat(HttpReply.get(app.http(), "a.test", "/a?b|c").header("Location"))
                    .isEqualTo("https://a.test/a?b|c");
        }
    }

    @Test
    void thePlainPortHasTheMainPortsKeepAliveLimit() throws IOException {
        try (ServerApp app = TOMCAT.start("server.tomcat.max-keep-alive-requests=2");
                Socket socket = new Socket(InetAddress.getLoopbackAddress(), app.http())) {
            socket.setSoTimeout(60_000);
            String request = HttpReply.request("GET", "a.test", "/");
            assertThat(HttpReply.exchange(socket, request).header("Connection")).isNull();
            assertThat(HttpReply.exchange(socket, request).header("Connection")).isEqualTo("close");
        }
    }

    @Test
    void thePlainPortHasTheMainPortsMultipartLimits() {
        try (ServerApp app =
                TOMCAT.start("server.tomcat.max-part-count=7", "server.tomcat.max-part-header-size=300B")) {
            // By name, because the classes are in other packages on Boot 3.5.
            Object server = ReflectionTestUtils.invokeMethod(app.context, "getWebServer");
            Tomcat tomcat = ReflectionTestUtils.invokeMethod(server, "getTomcat");
            assertThat(tomcat.getService().findConnectors())
                    .extracting("maxPartCount", "maxPartHeaderSize")
                    .containsExactly(tuple(7, 300), tuple(7, 300));
        }
    }

    @Test
    void aParkedRequestIsInTheAccessLogPassesASynchronousValveAndIsHiddenFromListeners(@TempDir Path logs)
            throws Exception {
        try (ServerApp app = TOMCAT.app(Observers.class)
                .run(
                        "greenlock.on-demand.approver-timeout=100ms",
                        "server.tomcat.accesslog.enabled=true",
                        "server.tomcat.accesslog.buffered=false",
                        "server.tomcat.accesslog.rotate=false",
                        "server.tomcat.accesslog.pattern=%U %s",
                        "server.tomcat.accesslog.directory=" + logs)) {
            app.certificates.serve("a.test");
            app.certificates.approvals.put("slow.test", new CompletableFuture<>());
            assertThat(HttpReply.get(app.http(), "slow.test", "/parked").status())
                    .isEqualTo(503);
            assertThat(CLIENT.get(app.https(), "a.test", "/seen").status()).isEqualTo(200);
            await().atMost(Duration.ofSeconds(60))
                    .untilAsserted(() -> assertThat(Files.readAllLines(logs.resolve("access_log.log")))
                            .containsExactlyInAnyOrder("/parked 503", "/seen 200"));
            assertThat(app.context.getBean(Observers.class).destroyed).containsExactly("/seen");
        }
    }

    @Test
    @Tag("handshake")
    @EnabledForJreRange(min = JRE.JAVA_21)
    void withVirtualThreadsBothPortsUseThemAndParkingWorks() throws Exception {
        try (ServerApp app = TOMCAT.start("spring.threads.virtual.enabled=true", "greenlock.http.redirect=false")) {
            app.certificates.order("a.test");
            ExecutorService visitor = Executors.newSingleThreadExecutor();
            Future<HttpReply> visit = visitor.submit(() -> CLIENT.get(app.https(), "a.test", "/thread"));
            visitor.shutdown();
            await().atMost(Duration.ofSeconds(60)).until(() -> app.parked() == 1);
            app.certificates.serve("a.test");
            assertThat(visit.get(60, SECONDS).body()).startsWith("VirtualThread");
            assertThat(HttpReply.get(app.http(), "a.test", "/thread").body()).startsWith("VirtualThread");
        }
    }

    static class Observers implements ServletRequestListener {

        final Queue<String> destroyed = new ConcurrentLinkedQueue<>();

        @Override
        public void requestDestroyed(ServletRequestEvent event) {
            destroyed.add(((HttpServletRequest) event.getServletRequest()).getRequestURI());
        }

        @Bean
        static WebServerFactoryCustomizer<WebServerFactory> synchronousValve(TomcatFactory.Adapter adapter) {
            return factory -> adapter.adapt(factory).engineValves().accept(new ValveBase(false) {
                @Override
                public void invoke(Request request, Response response) throws IOException, ServletException {
                    getNext().invoke(request, response);
                }
            });
        }
    }
}
