package dev.greenlock.guides;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.DomainStatus;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.Pebble;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.BeanUtils;
import org.springframework.test.util.ReflectionTestUtils;

class CustomerDomainsGuideIT extends GuideFlow {

    private static final GuidePage PAGE = GuidePage.guide("customer-domains");
    private static final String SHOP = "shop.customer.example";

    private static Class<?> snippets;

    private final Set<String> table = ConcurrentHashMap.newKeySet();

    interface TenantRepository {
        boolean existsByHost(String host);
    }

    @BeforeAll
    static void compileThePagesJava(@TempDir Path folder) throws IOException, IllegalAccessException {
        Path source =
                Files.writeString(folder.resolve("Snippets.java"), """
                package dev.greenlock.guides;
                import dev.greenlock.*;
                import dev.greenlock.guides.CustomerDomainsGuideIT.TenantRepository;
                import org.springframework.context.annotation.Bean;
                class Snippets {
                """ + String.join("", PAGE.blocks("java")) + "}");
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, "-proc:none", source.toString()))
                .isZero();
        snippets = MethodHandles.lookup().defineClass(Files.readAllBytes(folder.resolve("Snippets.class")));
    }

    /** Neither Pebble nor Knot follows a CNAME into another zone, so for this CA every name is at 127.0.0.1. */
    @Override
    Pebble.Builder ca() {
        return Pebble.builder();
    }

    private TestApp.Builder withCustomers(String... yamls) throws IOException {
        return application(yamls).configuration(snippets).bean("tenants", TenantRepository.class, table::contains);
    }

    private static Object call(TestApp app, String method, String domain) {
        return ReflectionTestUtils.invokeMethod(app.context().getBean(snippets), method, app.greenlock(), domain);
    }

    private void add(TestApp app, String domain) {
        table.add(domain);
        call(app, "domainAdded", domain);
    }

    private static void awaitProgress(TestApp app, String domain, Pattern shown) {
        soon().untilAsserted(
                        () -> assertThat((String) call(app, "progress", domain)).containsPattern(shown));
    }

    @Test
    void aDomainWaitsForItsRecordGoesLiveWithNoVisitorAndIsRemoved() throws IOException {
        MovableClock clock = new MovableClock();
        try (TestApp app = withCustomers(PAGE.block("yaml")).clock(clock).start()) {
            app.awaitEvent(GreenlockEvent.Issued.class, "example.com");
            add(app, SHOP);
            awaitProgress(app, SHOP, PAGE.section("left to do").output().get(0));

            knot.add("customer.example", "www", "A", "127.0.0.2");
            add(app, "www.customer.example");
            awaitProgress(
                    app,
                    "www.customer.example",
                    PAGE.section("old host").output().get(0));
            assertThat(pebble.orders()).isEqualTo(1);

            knot.add("customer.example", "shop", "CNAME", "edge.example.com.");
            clock.advance(Duration.ofSeconds(65));
            GuidePage works = PAGE.section("When it works");
            soon().untilAsserted(() ->
                    assertThat(log()).containsPattern(works.output().get(0)));
            awaitProgress(app, SHOP, works.output().get(1));
            served(app.httpsPort(), SHOP);

            assertThatThrownBy(() -> served(app.httpsPort(), "other.customer.example"))
                    .hasMessageContaining("unrecognized_name");
            awaitLog(PAGE.section("does not know"));

            table.remove(SHOP);
            app.greenlock().remove(SHOP);
            assertThatThrownBy(() -> served(app.httpsPort(), SHOP)).hasMessageContaining("unrecognized_name");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "' Shop.Customer.Example. ', shop.customer.example",
        "bücher.example, xn--bcher-kva.example",
        "https://shop.customer.example/,",
        "not a domain,",
        "'a.example,b.example',",
        "*.customer.example,",
        "192.0.2.1,"
    })
    void whatACustomerTypesIsSavedAsTheApproverGetsItOrRefused(String typed, String saved) {
        assertThat(ReflectionTestUtils.<String>invokeMethod(
                        BeanUtils.instantiateClass(snippets), "domainToSave", typed))
                .isEqualTo(saved);
    }

    @Test
    void onALaptopANameGoesLiveAtOnce() throws IOException {
        String profile = GuidePage.guide("one-domain").section("laptop").block("yaml");
        try (TestApp app = withCustomers(PAGE.block("yaml"), profile)
                .unset("greenlock.acme.server")
                .start()) {
            add(app, "shop.localhost");
            awaitProgress(app, "shop.localhost", Pattern.compile("^ACTIVE"));
        }
    }

    @Test
    void onALaptopWithADnsTargetANameWaitsUntilItHasItsRecord() throws IOException {
        String profile = GuidePage.guide("one-domain").section("laptop").block("yaml");
        try (TestApp app = withCustomers(PAGE.block("yaml"), profile)
                .unset("greenlock.acme.server")
                .start()) {
            add(app, SHOP);
            awaitProgress(app, SHOP, PAGE.section("left to do").output().get(0));
            assertThat(app.greenlock().status(SHOP).validUntil()).isEmpty();

            Instant pressed = Instant.now().truncatedTo(ChronoUnit.SECONDS);
            assertThat(app.greenlock().announce(SHOP).join().nextAttempt().orElseThrow())
                    .isAfterOrEqualTo(pressed);

            knot.add("customer.example", "shop", "CNAME", "edge.example.com.");
            soon().until(() -> app.greenlock().announce(SHOP).join().state() == DomainStatus.State.ACTIVE);
        }
    }
}
