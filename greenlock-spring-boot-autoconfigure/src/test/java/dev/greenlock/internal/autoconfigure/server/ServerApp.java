package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.internal.http.HttpChallenges;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.lifecycle.handshake.ServerCertificates;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.internal.tls.ParkedHandshakes;
import dev.greenlock.internal.tls.TlsAlpnChallenges;
import dev.greenlock.testing.MovableClock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.springframework.boot.Banner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.AutoConfigurationImportSelector;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Import;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.annotation.AnnotationAttributes;
import org.springframework.core.type.AnnotationMetadata;

/** A real Boot application on loopback, with our web server wiring over {@link FakeCertificates}. Runs on both Boots. */
final class ServerApp implements AutoCloseable {

    /** The property that adds auto-configurations: a pattern of their names. */
    static final String ALSO = "test.auto-configurations";

    private static final String SERVER = "test.server-auto-configurations";

    /** Where the endpoints record the paths that they were asked for. */
    record RequestLog(Queue<String> paths) {}

    final FakeCertificates certificates = new FakeCertificates();
    final MovableClock clock = new MovableClock();
    final SpringApplication application = new SpringApplication(Setup.class);
    ConfigurableApplicationContext context;

    private final RequestLog requestLog = new RequestLog(new ConcurrentLinkedQueue<>());
    private final List<String> arguments = new ArrayList<>();

    ServerApp(ServerUnderTest server, Class<?>... sources) {
        application.addPrimarySources(List.of(server.endpoints()));
        application.addPrimarySources(List.of(sources));
        application.setBannerMode(Banner.Mode.OFF);
        application.setRegisterShutdownHook(false);
        application.setDefaultProperties(
                Map.of("server.address", "127.0.0.1", "server.port", "0", "greenlock.http.port", "0"));
        application.addInitializers((GenericApplicationContext beans) -> {
            beans.registerBean(ServerCertificates.class, () -> certificates);
            beans.registerBean(HttpChallenges.class, certificates::http);
            beans.registerBean(TlsAlpnChallenges.class, certificates::alpn);
            beans.registerBean(GreenlockClock.class, () -> new GreenlockClock(clock));
            beans.registerBean(RequestLog.class, () -> requestLog);
        });
        with(List.of(SERVER + "=" + server.autoConfigurations()));
    }

    ServerApp with(List<String> properties) {
        properties.forEach(property -> arguments.add("--" + property));
        return this;
    }

    ServerApp run(String... properties) {
        with(List.of(properties));
        context = application.run(arguments.toArray(String[]::new));
        return this;
    }

    /** The setting that a start-up fails on. */
    static SettingException startupFailure(Runnable start) {
        try {
            start.run();
        } catch (RuntimeException failure) {
            for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
                if (cause instanceof SettingException startupFailure) {
                    return startupFailure;
                }
            }
            throw failure;
        }
        throw new AssertionError("The application started.");
    }

    int https() {
        return context.getBean(ServerPorts.class).https();
    }

    int http() {
        return context.getBean(ServerPorts.class).http();
    }

    int parked() {
        return context.getBean(ParkedHandshakes.class).parked();
    }

    /** The paths of the requests that reached the application. */
    Queue<String> requests() {
        return requestLog.paths();
    }

    @Override
    public void close() {
        context.close();
    }

    @Import({ServerConfiguration.class, WebOnly.class})
    static class Setup {}

    /** The test class path holds databases, security and more, which would only slow these tests. */
    static class WebOnly extends AutoConfigurationImportSelector {

        private static final String WEB = "EmbeddedWebServerFactoryCustomizer|Ssl|Lifecycle|GreenlockBoot3";

        @Override
        protected List<String> getCandidateConfigurations(
                AnnotationMetadata metadata, AnnotationAttributes attributes) {
            String wanted = ".*\\.(" + WEB + "|" + getEnvironment().getProperty(SERVER) + "|"
                    + getEnvironment().getProperty(ALSO, "") + ")AutoConfiguration";
            return super.getCandidateConfigurations(metadata, attributes).stream()
                    .filter(name -> name.matches(wanted))
                    .toList();
        }

        @Override
        protected AnnotationAttributes getAttributes(AnnotationMetadata metadata) {
            return new AnnotationAttributes(Map.of("exclude", new String[0], "excludeName", new String[0]));
        }
    }
}
