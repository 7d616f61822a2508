package dev.greenlock.sample;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import dev.greenlock.CertificateInfo;
import dev.greenlock.Greenlock;
import dev.greenlock.RenewalQuery;
import dev.greenlock.SiteStatus;
import dev.greenlock.localca.LocalCa;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.context.ConfigurableApplicationContext;

/** The page as a visitor meets it. Screenshots are left in target/. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class BrowserIT {

    private static ConfigurableApplicationContext app;
    private static Greenlock greenlock;
    private static Chromium browser;

    @BeforeAll
    static void start(@TempDir Path folder) throws Exception {
        Path program = Programs.require("chromium", BrowserIT.class);
        app = LocalSample.start(folder.resolve("sample"));
        greenlock = app.getBean(Greenlock.class);
        // Chromium pins only what the server sends, which is the intermediate and not the root.
        browser = new Chromium(
                program,
                folder.resolve("chromium"),
                greenlock
                        .get("localhost")
                        .get(60, SECONDS)
                        .orElseThrow()
                        .chain()
                        .get(1));
    }

    @AfterAll
    static void stop() {
        if (browser != null) {
            browser.close();
        }
        if (app != null) {
            app.close();
        }
    }

    @BeforeEach
    void openThePage() throws Exception {
        browser.resize(1000, 700, false);
        assertThat(browser.open(url("localhost"))).isEmpty();
    }

    private static String url(String host) {
        return "https://" + host + ":" + app.getEnvironment().getProperty("local.server.port") + "/";
    }

    private static SiteStatus site(String name) {
        return greenlock.status().stream()
                .filter(site -> site.subject().equals(name))
                .findFirst()
                .orElseThrow();
    }

    private static void submit(String name) throws Exception {
        browser.type("#name", name);
        browser.click("form button");
    }

    @Test
    @Order(1) // For a tidy screenshot.
    void aTenantAddedInTheFormIsServedItsOwnCertificateAtItsLink() throws Exception {
        submit("Bakery");
        assertThat(browser.text("#added a")).isEqualTo(url("bakery.localhost"));
        assertThat(app.getBean(LocalCa.class).orders())
                .noneMatch(order -> order.names().contains("bakery.localhost"));

        browser.click("#added a");

        assertThat(browser.text("h1")).isEqualTo("bakery.localhost");
        assertThat(browser.text("#certificate")).contains("approved on demand");
        assertThat(browser.text("#serial"))
                .isEqualTo(site("bakery.localhost").certificate().orElseThrow().serialNumber());
        awaitEvent("Issued bakery.localhost");
        browser.screenshot(Path.of("target", "desktop.png"));
    }

    private static void awaitEvent(String text) {
        await().atMost(60, SECONDS).untilAsserted(() -> {
            browser.open(browser.evaluate("location.href").asString());
            assertThat(browser.text("#events")).containsIgnoringWhitespaces(text);
        });
    }

    @Test
    void theBarMarksTheRenewalWhereItFallsInTheLifetime() throws Exception {
        CertificateInfo certificate = site("localhost").certificate().orElseThrow();
        Instant renewAt = site("localhost").renewAt().orElseThrow();
        double expected =
                (double) Duration.between(certificate.notBefore(), renewAt).toSeconds()
                        / Duration.between(certificate.notBefore(), certificate.notAfter())
                                .toSeconds();

        double drawn = browser.evaluate(
                        "document.querySelector('#bar line').getBBox().x / document.querySelector('.track').getBBox().width")
                .asDouble();

        // The CA's advice may move the time by 2% between the page and the bean.
        assertThat(drawn).isCloseTo(expected, within(0.04));
        assertThat(browser.text("#bar text")).startsWith("Renews in ");
    }

    @Test
    void afterARenewalThePageShowsTheNewCertificateAndTheEvent() throws Exception {
        String before = browser.text("#serial");

        greenlock.renew(RenewalQuery.of("localhost").forced()).get(60, SECONDS);

        awaitEvent("Renewed localhost");
        assertThat(browser.text("#serial"))
                .isNotEqualTo(before)
                .isEqualTo(site("localhost").certificate().orElseThrow().serialNumber());
    }

    @Test
    void aDomainWaitsWithTheRecordToCreateShowsTheCasMarkupAsTextAndGoesLive() throws Exception {
        String host = "florist.localhost";
        browser.type("#name", "florist");
        browser.click("#without-dns");
        awaitState(host, "waiting for DNS");
        assertThat(browser.text(".record")).contains(host, "CNAME", "edge.localhost");

        String markup = "<i id=injected>no record</i>";
        app.getBean(LocalCa.class).faults().reset().failValidation(host, null, "dns", markup);
        greenlock.renew(RenewalQuery.of(host)).get(60, SECONDS);
        awaitState(host, "waiting for DNS");
        assertThat(browser.text("#finding")).contains(markup);
        assertThat(browser.evaluate("document.querySelectorAll('#injected').length")
                        .asInt())
                .isZero();
        browser.screenshot(Path.of("target", "domain.png"));

        browser.click("form button");
        awaitState(host, "active");
        browser.click("#live a");
        assertThat(browser.text("h1")).isEqualTo(host);
    }

    /** Asks the bean first: until then the page reloads by itself. */
    private static void awaitState(String host, String state) throws Exception {
        await().atMost(60, SECONDS)
                .until(() ->
                        greenlock.status(host).state().name().replace('_', ' ').equalsIgnoreCase(state));
        browser.open(url("localhost") + "domain?name=" + host);
        assertThat(browser.text("#state")).isEqualTo(state);
    }

    @Test
    void markupInANameIsRefusedAndShownAsText() throws Exception {
        String typed = "\"><i id=injected>café</i>";

        submit(typed);

        assertThat(browser.text("#error")).contains(typed, "letters, digits");
        assertThat(browser.evaluate("document.querySelector('#name').value").asString())
                .isEqualTo(typed);
        assertThat(browser.evaluate("document.querySelectorAll('#injected').length")
                        .asInt())
                .isZero();
    }

    @Test
    void aNameIsRefusedInTheHandshakeUntilItIsATenantAndThenWorksAtOnce() throws Exception {
        assertThat(browser.open(url("late.localhost"))).isEqualTo("net::ERR_SSL_UNRECOGNIZED_NAME_ALERT");

        browser.open(url("localhost"));
        submit("late");
        browser.click("#added a");

        assertThat(browser.text("h1")).isEqualTo("late.localhost");
    }

    @Test
    void theLongestNameFitsAPhoneAndEveryAssetIsThePagesOwn() throws Exception {
        browser.resize(360, 1300, true);
        submit("w".repeat(63));
        browser.click("#added a");
        browser.screenshot(Path.of("target", "phone.png"));

        assertThat(browser.evaluate("document.documentElement.scrollWidth").asInt())
                .isEqualTo(360);
        assertThat(browser.evaluate("performance.getEntriesByType('resource')"
                        + ".map(r => r.responseStatus + ' ' + r.name.replace(location.origin, ''))"))
                .extracting(asset -> asset.asString())
                .contains("200 /style.css")
                .allMatch(asset -> asset.startsWith("200 /"));
    }
}
