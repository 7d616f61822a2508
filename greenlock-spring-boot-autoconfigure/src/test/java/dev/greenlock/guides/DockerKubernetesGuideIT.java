package dev.greenlock.guides;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.testing.Databases;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.HaProxy;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.config.YamlPropertiesFactoryBean;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.io.ByteArrayResource;

/** There is no container: the application gets the page's variables, and HAProxy maps the ports as the page says. */
class DockerKubernetesGuideIT extends GuideFlow {

    private final GuidePage page = GuidePage.guide("docker-kubernetes");

    /** From a port inside the container to the free one that stands for it. */
    private final Map<String, Integer> inside = new HashMap<>();

    @BeforeEach
    void takeTheImagesVariables() {
        page.block("dockerfile")
                .lines()
                .filter(line -> line.startsWith("ENV "))
                .flatMap(line -> Stream.of(line.split(" ")).skip(1))
                .forEach(this::export);
    }

    private void export(String pair) {
        variables.put(pair.substring(0, pair.indexOf('=')), pair.substring(pair.indexOf('=') + 1));
    }

    private int portFor(String property) {
        String port = Binder.get(environment()).bind(property, String.class).get();
        return inside.computeIfAbsent(port, any -> FreePorts.next());
    }

    private TestApp.Builder container(String... yamls) throws IOException {
        return application(yamls).ports(portFor("greenlock.http.port"), portFor("server.port"));
    }

    /** Each mapping is {@code outside:inside}. */
    private HaProxy publish(Stream<String> mappings) throws IOException {
        Map<String, Integer> outside = Map.of("80", pebble.httpPort(), "443", pebble.tlsPort());
        Map<Integer, Integer> routes = new HashMap<>();
        mappings.map(mapping -> mapping.split(":", 2))
                .forEach(ports -> routes.put(outside.get(ports[0]), inside.get(ports[1])));
        return new HaProxy(root, "", routes);
    }

    private static Stream<String> valuesOf(String option, List<String> words) {
        return IntStream.range(1, words.size())
                .filter(i -> words.get(i - 1).equals(option))
                .mapToObj(words::get);
    }

    private static Properties manifest(GuidePage section) {
        YamlPropertiesFactoryBean reader = new YamlPropertiesFactoryBean();
        reader.setResources(new ByteArrayResource(section.block("yaml").getBytes(StandardCharsets.UTF_8)));
        return reader.getObject();
    }

    @Test
    @SuppressWarnings("try") // The ports are mapped for as long as the block runs.
    void aContainerGetsACertificateThroughItsMappedPortsAndKeepsItInTheVolume() throws IOException {
        List<String> words = argumentsOf("docker", page.section("Docker").block("sh"));
        valuesOf("-e", words).forEach(this::export);
        TestApp.Builder container = container();
        try (HaProxy ports = publish(valuesOf("-p", words));
                TestApp app = container.start()) {
            awaitLog(page.section("When it works"));
            served(pebble.tlsPort(), "example.com");
            assertThat(HttpReply.get(pebble.httpPort(), "example.com", "/").header("Location"))
                    .isEqualTo("https://example.com/");
        }
        String volume = valuesOf("-v", words).findFirst().orElseThrow();
        assertThat(Path.of(volume.substring(volume.indexOf(":/") + 1))).isNotEmptyDirectory();
    }

    @Test
    @SuppressWarnings("try") // The Service routes for as long as the block runs.
    void aPodIsReadyWithNoCertificateAndGetsOneOnceTheServiceRoutesToIt() throws IOException {
        Properties service = manifest(page.section("Create the Service"));
        GuidePage deploy = page.section("Deploy the application");
        Properties deployment = manifest(deploy);
        String pod = "spec.template.spec.containers[0].";
        variables.put("DATABASE_PASSWORD", "any");
        variables.put("STORE_KEY", shell("openssl rand -base64 32").strip());
        List<String> secret = argumentsOf("kubectl", deploy.block("sh"));
        variables.keySet().removeAll(List.of("DATABASE_PASSWORD", "STORE_KEY"));
        secret.stream()
                .filter(word -> word.startsWith("--from-literal="))
                .forEach(word -> export(word.substring(word.indexOf('=') + 1)));
        for (String entry : List.of(pod + "env[0].", pod + "env[1].")) {
            variables.put(deployment.getProperty(entry + "name"), deployment.getProperty(entry + "value"));
        }
        assertThat(secret).contains(deployment.getProperty(pod + "envFrom[0].secretRef.name"));
        assertThat(service.getProperty("spec.selector.app"))
                .isEqualTo(deployment.getProperty("spec.template.metadata.labels.app"));

        MovableClock clock = new MovableClock();
        try (Databases database = Databases.postgresql();
                TestApp app = container(PostgreSqlClusterGuideIT.settings(database.jdbcUrl("pods")))
                        .with(TestApp.Feature.JDBC)
                        .with(TestApp.Feature.ACTUATOR)
                        .properties(
                                "spring.main.cloud-platform=kubernetes",
                                "management.server.address=127.0.0.1",
                                "management.server.port=" + portFor("management.server.port"))
                        .clock(clock)
                        .start()) {
            awaitLog(page.section("first order fails"));
            int probePort = inside.get(deployment.getProperty(pod + "readinessProbe.httpGet.port"));
            String probe = deployment.getProperty(pod + "readinessProbe.httpGet.path");
            assertThat(HttpReply.get(probePort, "10.1.2.3", probe).status()).isEqualTo(200);

            try (HaProxy routes = publish(Stream.of("spec.ports[0].", "spec.ports[1].")
                    .map(port ->
                            service.getProperty(port + "port") + ":" + service.getProperty(port + "targetPort")))) {
                clock.advance(Duration.ofSeconds(75));
                awaitLog(page.section("pods have"));
                served(pebble.tlsPort(), "www.example.com");
                assertThat(HttpReply.get(pebble.httpPort(), "www.example.com", "/", "X-Forwarded-Proto: https")
                                .status())
                        .as("a forged header")
                        .isEqualTo(301);
            }
        }
    }
}
