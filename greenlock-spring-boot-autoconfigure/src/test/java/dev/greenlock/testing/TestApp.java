package dev.greenlock.testing;

import static org.awaitility.Awaitility.await;

import dev.greenlock.DomainApprover;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.localca.LocalCa;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.springframework.boot.Banner;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.context.annotation.ImportCandidates;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.ClassUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** A real Spring Boot application with the starter, on loopback. It answers {@code GET /} with "hello". */
public final class TestApp implements AutoCloseable {

    public static final Duration PATIENCE = Eventually.PATIENCE;

    /** The adapters' module has both servers on its class path, and Spring Boot 4 would choose Jetty. */
    private static final boolean HAS_TOMCAT = ClassUtils.isPresent("org.apache.catalina.startup.Tomcat", null);

    /** On the test class path, but left out of an application that does not ask for them. */
    public enum Feature {
        SECURITY("security"),
        JDBC("jdbc", "sql", "transaction", "persistence"),
        REDIS("data"),
        ACTUATOR("actuate", "health", "micrometer"),
        WEBSOCKET("websocket");

        private final String packages;

        Feature(String... packages) {
            this.packages = ".*\\.(" + String.join("|", packages) + ")\\..*";
        }
    }

    private final ConfigurableApplicationContext context;
    private final List<GreenlockEvent> events;
    private final int httpPort;
    private final int httpsPort;

    private TestApp(ConfigurableApplicationContext context, List<GreenlockEvent> events, int httpPort, int httpsPort) {
        this.context = context;
        this.events = events;
        this.httpPort = httpPort;
        this.httpsPort = httpsPort;
    }

    /** Starts with the terms agreed to, preflight off, and a CA and a resolver at which nothing listens. */
    public static Builder builder(Path store) {
        return new Builder(store);
    }

    public ConfigurableApplicationContext context() {
        return context;
    }

    public Greenlock greenlock() {
        return context.getBean(Greenlock.class);
    }

    public int httpPort() {
        return httpPort;
    }

    public int httpsPort() {
        return httpsPort;
    }

    /** How many requests have reached the application's own route. */
    public int requests() {
        return context.getBean(Application.class).requests.get();
    }

    public <E extends GreenlockEvent> List<E> events(Class<E> type) {
        return events.stream().filter(type::isInstance).map(type::cast).toList();
    }

    /** The first event of this type about this name. */
    public <E extends GreenlockEvent> E awaitEvent(Class<E> type, String name) {
        return awaitEvents(type, name, 1).get(0);
    }

    public <E extends GreenlockEvent> List<E> awaitEvents(Class<E> type, String name, int count) {
        try {
            return await().atMost(PATIENCE)
                    .pollDelay(Duration.ZERO)
                    .pollInterval(Duration.ofMillis(20))
                    .until(
                            () -> events(type).stream()
                                    .filter(event -> event.name().equals(name))
                                    .toList(),
                            found -> found.size() >= count);
        } catch (RuntimeException e) {
            List<String> failures = events(GreenlockEvent.Failed.class).stream()
                    .map(GreenlockEvent.Failed::message)
                    .toList();
            throw new AssertionError(
                    "No " + count + " " + type.getSimpleName() + " for " + name + " in " + events + " " + failures, e);
        }
    }

    @Override
    public void close() {
        context.close();
    }

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    @RestController
    public static class Application {

        private final AtomicInteger requests = new AtomicInteger();

        @GetMapping("/")
        String hello() {
            requests.incrementAndGet();
            return "hello";
        }
    }

    /** Can start again and again, as a restart with the same ports and store. */
    public static final class Builder {

        private final Map<String, String> properties = new LinkedHashMap<>();
        private final List<Class<?>> sources = new ArrayList<>(List.of(Application.class));
        private final Map<String, Consumer<GenericApplicationContext>> beans = new LinkedHashMap<>();
        private final Set<Feature> without = new HashSet<>(List.of(Feature.values()));
        private Consumer<SpringApplication> customizer = application -> {};

        private Builder(Path store) {
            int nothing = FreePorts.next();
            ports(FreePorts.next(), FreePorts.next());
            properties(
                    "server.address=127.0.0.1",
                    "spring.application.name=test-app",
                    "spring.main.log-startup-info=false",
                    "logging.level.org.apache=warn",
                    "logging.level.org.springframework=warn",
                    "greenlock.store.directory=" + store,
                    "greenlock.agree-to-terms=true",
                    "greenlock.preflight.enabled=false",
                    "greenlock.dns.resolvers=127.0.0.1:" + nothing,
                    "greenlock.acme.server=https://127.0.0.1:" + nothing + "/directory");
        }

        public Builder ports(int http, int https) {
            return properties("greenlock.http.port=" + http, "server.port=" + https);
        }

        public int httpPort() {
            return Integer.parseInt(properties.get("greenlock.http.port"));
        }

        public int httpsPort() {
            return Integer.parseInt(properties.get("server.port"));
        }

        /** Orders from Pebble, and listens where it validates. */
        public Builder ca(Pebble pebble) {
            return ports(pebble.httpPort(), pebble.tlsPort())
                    .properties(
                            "greenlock.acme.server=" + pebble.directory(),
                            "greenlock.acme.trust-certificate=" + pebble.trustFile());
        }

        /** Starts a local CA that validates on this application's ports, and orders from it. */
        public LocalCa startCa(LocalCa.Builder builder) {
            LocalCa ca = builder.httpPort(httpPort()).tlsPort(httpsPort()).start();
            ca(ca);
            return ca;
        }

        public Builder ca(LocalCa ca) {
            return properties(
                    "greenlock.acme.server=" + ca.directory(), "greenlock.acme.trust-certificate=" + ca.rootFile());
        }

        /** Each is {@code name=value}. */
        public Builder properties(String... pairs) {
            for (String pair : pairs) {
                properties.put(pair.substring(0, pair.indexOf('=')), pair.substring(pair.indexOf('=') + 1));
            }
            return this;
        }

        public Builder unset(String name) {
            properties.remove(name);
            return this;
        }

        public Builder domains(String names) {
            return properties("greenlock.domains=" + names);
        }

        public Builder approver(DomainApprover approver) {
            return bean("approver", DomainApprover.class, approver);
        }

        /** Also checks often, so that a move of the clock is noticed. */
        public Builder clock(Clock clock) {
            return bean("clock", GreenlockClock.class, new GreenlockClock(clock))
                    .properties("greenlock.renewal.check-interval=100ms");
        }

        public <T> Builder bean(String name, Class<T> type, T bean) {
            beans.put(name, context -> context.registerBean(name, type, () -> bean));
            return this;
        }

        public Builder configuration(Class<?> source) {
            sources.add(source);
            return this;
        }

        public Builder with(Feature feature) {
            without.remove(feature);
            return this;
        }

        public Builder customize(Consumer<SpringApplication> more) {
            customizer = customizer.andThen(more);
            return this;
        }

        /** The properties as command-line arguments, for an application in another JVM too. */
        public List<String> arguments() {
            String excluded = ImportCandidates.load(AutoConfiguration.class, null).getCandidates().stream()
                    .filter(name -> name.startsWith("org.springframework"))
                    .filter(name -> without.stream().anyMatch(feature -> name.matches(feature.packages))
                            || (HAS_TOMCAT && name.contains(".jetty.")))
                    .collect(Collectors.joining(","));
            List<String> arguments = new ArrayList<>(List.of("--spring.autoconfigure.exclude=" + excluded));
            properties.forEach((name, value) -> arguments.add("--" + name + "=" + value));
            return arguments;
        }

        public TestApp start() {
            List<GreenlockEvent> events = new CopyOnWriteArrayList<>();
            SpringApplication application = new SpringApplication(sources.toArray(Class<?>[]::new));
            application.setBannerMode(Banner.Mode.OFF);
            application.setRegisterShutdownHook(false);
            application.addInitializers((ApplicationContextInitializer<GenericApplicationContext>)
                    context -> beans.values().forEach(bean -> bean.accept(context)));
            application.addListeners((ApplicationListener<ApplicationEvent>) event -> {
                if (event instanceof GreenlockEvent ours) {
                    events.add(ours);
                }
            });
            customizer.accept(application);
            return new TestApp(application.run(arguments().toArray(String[]::new)), events, httpPort(), httpsPort());
        }
    }
}
