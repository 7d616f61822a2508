package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.FakeCertificates.CLIENT;
import static java.util.concurrent.TimeUnit.SECONDS;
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
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.tomcat.reactive.TomcatReactiveWebServerFactory;
import org.springframework.boot.web.server.AbstractConfigurableWebServerFactory;
import org.springframework.boot.web.server.WebServer;
import org.springframework.boot.web.server.WebServerFactoryCustomizerBeanPostProcessor;
import org.springframework.boot.web.server.servlet.ServletWebServerFactory;
import org.springframework.boot.web.server.servlet.context.AnnotationConfigServletWebServerApplicationContext;
import org.springframework.boot.web.servlet.ServletContextInitializer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.mock.web.MockServletContext;
import org.springframework.web.context.support.GenericWebApplicationContext;

class ServerConfigurationIT {

    @Test
    void withNoPlainPortOnlyHttpsListens() {
        try (ServerApp app = ServerApp.start("greenlock.http.port=-1")) {
            assertThat(app.context.getBean(ServerPorts.class).listening()).isCompleted();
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
            SettingException mistake =
                    ServerApp.mistake(() -> ServerApp.start(taken + "=" + holder.getLocalPort(), other + "=" + free));
            assertThat(mistake.problem())
                    .startsWith("Port " + holder.getLocalPort() + " (" + taken + ") could not be opened on 127.0.0.1");
            assertThat(mistake.remedy()).contains("Stop the program", remedy);
        }
        bind(free).close();
    }

    @Test
    void tenRestartsLeaveNoThreadAndNoPort() throws IOException {
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        int https = FreePorts.next();
        int http = FreePorts.next();
        for (int i = 0; i < 10; i++) {
            try (ServerApp app = ServerApp.start(
                    "server.port=" + https, "greenlock.http.port=" + http, "greenlock.on-demand.wait=0")) {
                app.certificates.order("a.test");
                assertThatThrownBy(() -> CLIENT.connect(https, "a.test")).hasMessageContaining("internal_error");
                app.certificates.serve("a.test");
                assertThat(HttpReply.get(http, "a.test", "/").status()).isEqualTo(301);
            }
        }
        await().atMost(Duration.ofSeconds(60))
                .untilAsserted(() -> assertThat(Thread.getAllStackTraces().keySet())
                        .filteredOn(thread ->
                                !before.contains(thread) && !thread.getName().startsWith("awaitility"))
                        .isEmpty());
    }

    @Test
    void aLazyApplicationServesAndSurvivesStopAndStart() throws IOException {
        try (ServerApp app = ServerApp.start("spring.main.lazy-initialization=true")) {
            app.certificates.serve("a.test");
            assertThat(app.context.getBean(ServerPorts.class).listening()).isCompleted();
            assertThat(CLIENT.get(app.https(), "a.test", "/").body()).isEqualTo("https /");
            app.context.stop();
            app.context.start();
            assertThat(CLIENT.get(app.https(), "a.test", "/").body()).isEqualTo("https /");
            assertThat(HttpReply.get(app.http(), "a.test:1", "/").header("Location"))
                    .isEqualTo("https://a.test:" + app.https() + "/");
        }
    }

    @Test
    @Tag("handshake")
    @EnabledForJreRange(min = JRE.JAVA_21)
    void withVirtualThreadsBothPortsUseThemAndParkingWorks() throws Exception {
        try (ServerApp app = ServerApp.start("spring.threads.virtual.enabled=true", "greenlock.http.redirect=false")) {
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

    @Test
    void aMockEnvironmentOpensNothingThoughThePortDefaultsTo443() {
        try (ServerApp app = mock().run()) {
            assertThat(app.context
                            .getBean(AbstractConfigurableWebServerFactory.class)
                            .getPort())
                    .isEqualTo(443);
            assertThat(app.context.getBean(ServerPorts.class).listening()).isNotDone();
        }
        try (ServerApp app = mock().run("server.port=8080")) {
            assertThat(app.context
                            .getBean(AbstractConfigurableWebServerFactory.class)
                            .getPort())
                    .isEqualTo(8080);
        }
    }

    @Test
    void aManagementPortOf8080NeedsServerPortSet() {
        assertThat(ServerApp.mistake(() -> mock().run("management.server.port=8080"))
                        .remedy())
                .isEqualTo("Set server.port=443.");
    }

    @Test
    void anApplicationWithoutWebEndpointsStartsAndNeverListens() {
        for (String property : List.of("spring.main.web-application-type=none", "server.port=-1")) {
            try (ServerApp app = ServerApp.start(property)) {
                assertThat(app.context.getBean(ServerPorts.class).listening()).isNotDone();
            }
        }
    }

    @Test
    void anotherServerIsRefusedPlainly() {
        assertThat(ServerApp.mistake(() -> new ServerApp(OtherServer.class).run())
                        .problem())
                .contains("only embedded Tomcat", "OtherServerFactory");
    }

    @Test
    void theReactiveStackIsRefusedPlainly() {
        assertThat(ServerApp.mistake(() ->
                                new ServerApp(ReactiveServer.class).run("spring.main.web-application-type=reactive"))
                        .problem())
                .contains("only embedded Tomcat with the servlet stack", "TomcatReactiveWebServerFactory");
    }

    @Test
    void aWarIsRefusedPlainly() {
        ServerApp war = new ServerApp();
        // As SpringBootServletInitializer does it.
        war.application.addInitializers((AnnotationConfigServletWebServerApplicationContext context) ->
                context.setServletContext(new MockServletContext()));
        assertThat(ServerApp.mistake(() -> war.run("spring.main.lazy-initialization=true"))
                        .problem())
                .contains("only embedded Tomcat", "WAR");
    }

    /** The context of a mock {@code @SpringBootTest}, which builds the server's factory but no server. */
    private static ServerApp mock() {
        ServerApp app = new ServerApp();
        app.application.setDefaultProperties(Map.of("server.address", "127.0.0.1"));
        app.application.setApplicationContextFactory(
                type -> new GenericWebApplicationContext(new MockServletContext()));
        return app;
    }

    private static ServerSocket bind(int port) throws IOException {
        return new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
    }

    @Import({TomcatReactiveWebServerFactory.class, WebServerFactoryCustomizerBeanPostProcessor.class})
    static class ReactiveServer {}

    static class OtherServer {

        @Bean
        OtherServerFactory factory() {
            return new OtherServerFactory();
        }
    }

    static class OtherServerFactory implements ServletWebServerFactory {

        @Override
        public WebServer getWebServer(ServletContextInitializer... initializers) {
            throw new AssertionError("Start-up should have stopped by now.");
        }
    }
}
