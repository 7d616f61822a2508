package dev.greenlock.usertests;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.springframework.boot.test.context.SpringBootTest.WebEnvironment.DEFINED_PORT;
import static org.springframework.boot.test.context.SpringBootTest.WebEnvironment.NONE;
import static org.springframework.boot.test.context.SpringBootTest.WebEnvironment.RANDOM_PORT;

import dev.greenlock.Greenlock;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TlsClient;
import dev.greenlock.testing.WatchedStore;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.Environment;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.test.context.TestPropertySource;

/** Each nested class is a test as a user would write it. */
class TestGuardIT {

    private static final String LOCAL = "greenlock.acme.server=local";

    @RegisterExtension
    final Production production = new Production();

    @SpringBootTest(classes = Production.Application.class)
    static class Mock {}

    @SpringBootTest(classes = Production.Application.class, webEnvironment = NONE)
    static class NonWeb {}

    @SpringBootTest(classes = Production.Application.class, webEnvironment = RANDOM_PORT)
    static class RandomPort {}

    @SpringBootTest(classes = Production.Application.class, webEnvironment = DEFINED_PORT)
    static class DefinedPort {}

    @ParameterizedTest
    @ValueSource(classes = {Mock.class, NonWeb.class, RandomPort.class, DefinedPort.class})
    void aTestThatAsksForNothingTouchesNothingAndIsToldHowToAsk(Class<?> test) throws Exception {
        ApplicationContext context = production.run(test);
        Greenlock greenlock = context.getBean(Greenlock.class);

        assertThatThrownBy(() -> join(greenlock.get("shop.test"))).hasMessageContaining(LOCAL);
        assertThatThrownBy(() -> join(greenlock.get("vault.test"))).hasMessageContaining(LOCAL);
        assertThatThrownBy(() -> join(greenlock.add(Site.of("*.tenant.test")))).hasMessageContaining(LOCAL);
        assertThat(greenlock.diagnose("shop.test").findings())
                .anyMatch(finding -> finding.message().contains("no resolver"));
        if (test == RandomPort.class || test == DefinedPort.class) {
            assertThat(HttpReply.get(port(context), "localhost", "/").body()).isEqualTo("hello");
            assertThat(HttpReply.get(port(context), "localhost", "/actuator/health")
                            .status())
                    .isEqualTo(200);
        }
        production.assertUntouched(context);
    }

    @SpringBootTest(classes = Production.Application.class, webEnvironment = RANDOM_PORT, properties = LOCAL)
    static class Inline {}

    @TestPropertySource(locations = "file:${asking}")
    static class FromFile extends DefinedPort {}

    static class Dynamic extends RandomPort {
        @DynamicPropertySource
        static void ask(DynamicPropertyRegistry registry) {
            registry.add("greenlock.acme.server", () -> "local");
        }
    }

    @ParameterizedTest
    @ValueSource(classes = {Inline.class, FromFile.class, Dynamic.class})
    void onePropertyGivesRealHttpsAndAStoreThatIsThrownAway(Class<?> test) throws Exception {
        production.set(
                "asking",
                Files.writeString(production.folder.resolve("asking.properties"), LOCAL)
                        .toString());
        ApplicationContext context = production.run(test);
        LocalCa ca = context.getBean(LocalCa.class);
        Path root = ca.rootFile();

        HttpResponse<String> reply = HttpClient.newBuilder()
                .sslContext(ca.sslContext())
                .build()
                .send(
                        HttpRequest.newBuilder(URI.create("https://localhost:" + port(context)))
                                .build(),
                        HttpResponse.BodyHandlers.ofString());

        assertThat(reply.body()).isEqualTo("hello");
        for (String name : List.of("shop.test", "any.shop.test", "vault.test")) {
            assertThat(TlsClient.trusting(ca.root())
                            .get(port(context), name, "/")
                            .body())
                    .isEqualTo("hello");
        }
        assertThat(root).exists();
        production.assertUntouched(context);
        assertThat(root.getParent().getParent().getParent()).doesNotExist();
    }

    @TestPropertySource(properties = LOCAL)
    static class MockWithLocalCa extends Mock {}

    @Test
    void aMockEnvironmentWithACaSaysThatItNeedsAServer() throws Exception {
        ApplicationContext context = production.run(MockWithLocalCa.class);

        assertThatThrownBy(() -> join(context.getBean(Greenlock.class).get("shop.test")))
                .hasMessageContaining("RANDOM_PORT");
        production.assertUntouched(context);
    }

    @Test
    void aTestNeverRehearses() throws Exception {
        production.set("greenlock.rehearsal.domains", "shop.test");
        production.set("greenlock.rehearsal.server", "https://127.0.0.1:0/");
        ApplicationContext context = production.run(RandomPort.class);

        assertThat(HttpReply.get(port(context), "localhost", "/").body()).isEqualTo("hello");
        production.assertUntouched(context);
    }

    @Test
    void theLocalCaInTheApplicationsOwnSettingsLeavesATestOnPlainHttp() throws Exception {
        production.set("greenlock.acme.server", "local");

        ApplicationContext context = production.run(RandomPort.class);

        assertThat(HttpReply.get(port(context), "localhost", "/").body()).isEqualTo("hello");
        production.assertUntouched(context);
    }

    @Test
    void theSwitchLetsATestUseTheConfiguredCaAndNothingElse() {
        production.set("greenlock.test.allow", "ca");
        // That CA has no name server, and would refuse the wildcard.
        production.set("greenlock.domains", "shop.test");

        ApplicationContext context = production.run(RandomPort.class);

        soon().until(() -> !production.ca.orders().isEmpty());
        assertThat(context.getBean(ServerPorts.class).http()).isNotEqualTo(80);
        assertThat(production.folder.resolve("home")).isEmptyDirectory();
    }

    @TestPropertySource(
            properties = {
                LOCAL,
                "greenlock.test.allow=store",
                "greenlock.store.type=file",
                "greenlock.store.encryption-key="
            })
    static class WithStore extends RandomPort {}

    @Test
    void theSwitchLetsATestUseTheConfiguredStores() {
        ApplicationContext context = production.run(WithStore.class);

        join(context.getBean(Greenlock.class).get("vault.test"));

        assertThat(context.getBean(WatchedStore.class).keys()).anyMatch(key -> key.contains("vault.test"));
        assertThat(production.folder.resolve("home/.greenlock")).isNotEmptyDirectory();
    }

    @TestPropertySource(
            properties = {LOCAL, "greenlock.export.directory=${user.home}/asked", "greenlock.domains=own.test"})
    static class WithExport extends RandomPort {}

    @Test
    void aTestsOwnSettingsAreKept() {
        ApplicationContext context = production.run(WithExport.class);

        soon().until(() -> Files.exists(production.folder.resolve("home/asked/own.test/fullchain.pem")));
        assertThat(context.getBean(Greenlock.class).status())
                .extracting(SiteStatus::subject)
                .containsExactly("own.test", "vault.test");
    }

    @TestPropertySource(properties = "greenlock.enabled=false")
    static class Disabled extends Mock {}

    @Test
    void withGreenlockOffTheServersSettingsAreLeftAlone() {
        Environment environment = production.run(Disabled.class).getEnvironment();

        assertThat(environment.getProperty("server.port")).isEqualTo("443");
        assertThat(environment.getProperty("server.ssl.enabled")).isNull();
    }

    private static int port(ApplicationContext context) {
        return context.getEnvironment().getRequiredProperty("local.server.port", Integer.class);
    }
}
