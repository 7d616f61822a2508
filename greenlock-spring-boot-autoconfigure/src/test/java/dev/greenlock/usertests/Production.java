package dev.greenlock.usertests;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.spi.DnsProvider;
import dev.greenlock.spi.HttpChallengePublisher;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.WatchedStore;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;
import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestContextManager;
import org.springframework.util.FileSystemUtils;

/** An application with production settings in its YAML. Every place that they name is a stand-in on loopback. */
final class Production implements BeforeEachCallback, AfterEachCallback {

    /** What the application's own beans were asked to do. */
    static final List<String> BEAN_CALLS = new CopyOnWriteArrayList<>();

    Path folder;
    LocalCa ca;
    LocalCa fallback;

    private final Map<String, String> replaced = new HashMap<>();
    private final List<TestContext> started = new ArrayList<>();
    private DatagramChannel resolver;

    @Configuration(proxyBeanMethods = false)
    @Import(TestApp.Application.class)
    static class Application {

        @Bean
        WatchedStore vault(Environment environment) {
            return new WatchedStore(Path.of(environment.getRequiredProperty("user.home"), "vault"));
        }

        @Bean
        DnsProvider registrar() {
            return new DnsProvider() {
                @Override
                public void add(String zone, String name, String value) {
                    BEAN_CALLS.add("add " + name);
                }

                @Override
                public void remove(String zone, String name, String value) {
                    BEAN_CALLS.add("remove " + name);
                }
            };
        }

        @Bean
        HttpChallengePublisher bucket() {
            return new HttpChallengePublisher() {
                @Override
                public void publish(String name, String token, String keyAuthorization) {
                    BEAN_CALLS.add("publish " + name);
                }

                @Override
                public void withdraw(String name, String token) {
                    BEAN_CALLS.add("withdraw " + name);
                }
            };
        }
    }

    @Override
    public void beforeEach(ExtensionContext test) throws IOException {
        BEAN_CALLS.clear();
        folder = Files.createTempDirectory("production");
        Files.createDirectory(folder.resolve("home"));
        ca = LocalCa.builder()
                .httpPort(FreePorts.next())
                .tlsPort(FreePorts.next())
                .start();
        fallback = LocalCa.builder()
                .httpPort(FreePorts.next())
                .tlsPort(FreePorts.next())
                .start();
        resolver = DatagramChannel.open().bind(new InetSocketAddress("127.0.0.1", 0));
        resolver.configureBlocking(false);
        // Reading any of the missing files would stop the start.
        Path yaml = Files.writeString(folder.resolve("application.yaml"), """
                server: {address: 127.0.0.1, port: 443}
                management.endpoint.health.show-details: always
                logging.level: {org.apache: warn, org.springframework: warn}
                spring.main.banner-mode: "off"
                spring.autoconfigure.exclude: %s
                greenlock:
                  domains: shop.test, *.shop.test
                  sites:
                    - {domains: vault.test, store: vault, challenges: dns-01, dns-provider: registrar, profile: gold}
                    - {certificate: "${user.home}/missing.pem"}
                  sites-file: ${user.home}/missing.json
                  import-from: ${user.home}/missing
                  export.directory: ${user.home}/export
                  agree-to-terms: %s
                  email: ops@shop.test
                  preflight.enabled: true
                  http: {port: 80, webroot: "${user.home}/webroot"}
                  store: {type: jdbc, encryption-key: "${NOT_SET_IN_TESTS}"}
                  dns: {provider: cloudflare, resolvers: "127.0.0.1:%d", cloudflare.endpoint: "%s"}
                  acme:
                    server: %s
                    trust-certificate: file:%s
                    fallbacks:
                      - {server: "%s", trust-certificate: "file:%s", agree-to-terms: true}
                """.formatted(
                        excluded(),
                        ca.terms(),
                        resolver.socket().getLocalPort(),
                        ca.directory(),
                        ca.directory(),
                        ca.rootFile(),
                        fallback.directory(),
                        fallback.rootFile()));
        set("spring.config.additional-location", "file:" + yaml);
        set("user.home", folder.resolve("home").toString());
    }

    private String excluded() {
        String argument = TestApp.builder(folder)
                .with(TestApp.Feature.ACTUATOR)
                .arguments()
                .get(0);
        return argument.substring(argument.indexOf('=') + 1);
    }

    void set(String systemProperty, String value) {
        replaced.put(systemProperty, System.setProperty(systemProperty, value));
    }

    /** Loads the context of a user's test class, as JUnit would. */
    ApplicationContext run(Class<?> userTest) {
        TestContext test = new TestContextManager(userTest).getTestContext();
        started.add(test);
        return test.getApplicationContext();
    }

    void stop() {
        started.forEach(test -> test.markApplicationContextDirty(null));
        started.clear();
    }

    void assertUntouched(ApplicationContext context) throws IOException {
        List<String> vault = context.getBean(WatchedStore.class).calls();
        ServerPorts ports = context.getBean(ServerPorts.class);
        assertThat(List.of(
                        ports.http(),
                        ports.https(),
                        context.getEnvironment().getProperty("local.server.port", Integer.class, -1)))
                .doesNotContain(80, 443);
        assertThat(vault).isEmpty();
        stop();
        assertThat(ca.requests()).isEmpty();
        assertThat(fallback.requests()).isEmpty();
        assertThat(resolver.receive(ByteBuffer.allocate(512))).isNull();
        assertThat(BEAN_CALLS).isEmpty();
        assertThat(folder.resolve("home")).isEmptyDirectory();
    }

    @Override
    public void afterEach(ExtensionContext test) throws IOException {
        stop();
        replaced.forEach((name, old) -> {
            if (old == null) {
                System.clearProperty(name);
            } else {
                System.setProperty(name, old);
            }
        });
        ca.close();
        fallback.close();
        resolver.close();
        FileSystemUtils.deleteRecursively(folder);
    }
}
