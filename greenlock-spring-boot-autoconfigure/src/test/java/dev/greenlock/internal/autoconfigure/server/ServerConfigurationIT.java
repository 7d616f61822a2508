package dev.greenlock.internal.autoconfigure.server;

import static dev.greenlock.internal.autoconfigure.server.TomcatUnderTest.TOMCAT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.http.ServerPorts;
import jakarta.servlet.ServletContext;
import java.util.List;
import java.util.Map;
import org.apache.catalina.Context;
import org.apache.catalina.Engine;
import org.apache.catalina.Host;
import org.apache.catalina.core.StandardContext;
import org.apache.catalina.core.StandardEngine;
import org.apache.catalina.core.StandardHost;
import org.apache.catalina.core.StandardService;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.ApplicationContextFactory;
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
    void aMockEnvironmentOpensNothingThoughThePortDefaultsTo443() {
        try (ServerApp app = mock().run()) {
            assertThat(app.context
                            .getBean(AbstractConfigurableWebServerFactory.class)
                            .getPort())
                    .isEqualTo(443);
            assertThat(app.context.getBean(ServerPorts.class).ready()).isNotDone();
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
        assertThat(ServerApp.startupFailure(() -> mock().run("management.server.port=8080"))
                        .remedy())
                .isEqualTo("Set server.port=443.");
    }

    @Test
    void anApplicationThatIsNoWebApplicationHasNoServerToWaitFor() {
        try (ServerApp app = TOMCAT.start("spring.main.web-application-type=none")) {
            assertThat(app.context.getBean(ServerPorts.class).ready()).isCompleted();
            assertThat(List.of(app.https(), app.http())).containsOnly(-1);
        }
    }

    @Test
    void aServerWithItsPortTurnedOffIsNeverReady() {
        try (ServerApp app = TOMCAT.start("server.port=-1")) {
            assertThat(app.context.getBean(ServerPorts.class).ready()).isNotDone();
        }
    }

    @Test
    void anotherServerIsRefusedPlainly() {
        assertThat(ServerApp.startupFailure(() -> TOMCAT.app(OtherServer.class).run())
                        .problem())
                .contains("runs on Tomcat or Jetty", "OtherServerFactory");
    }

    @Test
    void webFluxOnTomcatIsRefusedPlainly() {
        assertThat(ServerApp.startupFailure(
                                () -> TOMCAT.app(ReactiveServer.class).run("spring.main.web-application-type=reactive"))
                        .problem())
                .contains("on Reactor Netty with WebFlux", "TomcatReactiveWebServerFactory");
    }

    /** On Boot 4, a WAR whose Tomcat is provided lacks the class of the server's context. */
    @ParameterizedTest
    @ValueSource(
            classes = {AnnotationConfigServletWebServerApplicationContext.class, GenericWebApplicationContext.class})
    void aWarIsRefusedPlainly(Class<? extends GenericWebApplicationContext> contextClass) {
        ServerApp war = TOMCAT.app();
        war.application.setApplicationContextFactory(ApplicationContextFactory.ofContextClass(contextClass));
        // As SpringBootServletInitializer does it.
        war.application.addInitializers(
                (GenericWebApplicationContext context) -> context.setServletContext(containersContext()));
        assertThat(ServerApp.startupFailure(() -> war.run("spring.main.lazy-initialization=true"))
                        .problem())
                .contains("needs an embedded web server", "WAR");
    }

    private static ServletContext containersContext() {
        Context context = new StandardContext();
        Host host = new StandardHost();
        Engine engine = new StandardEngine();
        engine.setService(new StandardService());
        host.setParent(engine);
        context.setParent(host);
        return context.getServletContext();
    }

    /** The context of a mock {@code @SpringBootTest}, which builds the server's factory but no server. */
    private static ServerApp mock() {
        ServerApp app = TOMCAT.app();
        app.application.setDefaultProperties(Map.of("server.address", "127.0.0.1"));
        app.application.setApplicationContextFactory(
                type -> new GenericWebApplicationContext(new MockServletContext()));
        return app;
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
