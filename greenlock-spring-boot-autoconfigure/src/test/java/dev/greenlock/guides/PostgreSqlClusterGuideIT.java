package dev.greenlock.guides;

import static dev.greenlock.testing.Eventually.join;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.RenewalQuery;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.testing.Databases;
import dev.greenlock.testing.FreePorts;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.ServerProcess;
import dev.greenlock.testing.Servers;
import dev.greenlock.testing.TestApp;
import dev.greenlock.testing.TlsClient;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PostgreSqlClusterGuideIT extends GuideFlow {

    private static Databases database;

    private final GuidePage page = GuidePage.guide("postgresql-cluster");
    private final GuidePage oneDomain = GuidePage.guide("one-domain");

    @BeforeAll
    static void startDatabase() {
        database = Databases.postgresql();
    }

    @AfterAll
    static void stopDatabase() {
        if (database != null) {
            database.close();
        }
    }

    @BeforeEach
    void exportSecrets() throws IOException {
        variables.put("DATABASE_PASSWORD", "any");
        variables.put("STORE_KEY", shell("openssl rand -base64 32").strip());
    }

    /** The page's settings, with that database in the place of its own. */
    static String settings(String jdbcUrl) {
        return replace(
                GuidePage.guide("postgresql-cluster").block("yaml"),
                "jdbc:postgresql://db.internal:5432/my_app",
                jdbcUrl);
    }

    private TestApp.Builder instance(String... yamls) throws IOException {
        return application(yamls).with(TestApp.Feature.JDBC).ports(FreePorts.next(), FreePorts.next());
    }

    private static String at(TestApp one, TestApp two, String text) {
        String local = text.replace("10.0.0.11:80", "127.0.0.1:" + one.httpPort())
                .replace("10.0.0.11:443", "127.0.0.1:" + one.httpsPort())
                .replace("10.0.0.12:80", "127.0.0.1:" + two.httpPort())
                .replace("10.0.0.12:443", "127.0.0.1:" + two.httpsPort());
        assertThat(local).doesNotContain("10.0.0.");
        return local;
    }

    private ServerProcess haProxy(String configuration) throws IOException {
        String http = replace(configuration, "bind :80", "bind 127.0.0.1:" + pebble.httpPort());
        String both = replace(http, "bind :443", "bind 127.0.0.1:" + pebble.tlsPort());
        Path file = Files.writeString(root.resolve("haproxy.cfg"), both);
        List<String> command =
                List.of(Servers.require("haproxy").toString(), "-db", "-n", "200", "-f", file.toString());
        return ServerProcess.start(root.resolve("haproxy.log"), Map.of(), command)
                .awaitPort(pebble.httpPort())
                .awaitPort(pebble.tlsPort());
    }

    @Test
    void aServersCertificateMovesToTwoInstancesThatRenewItBehindHaProxyAndAThirdWithAnotherKeyIsTold()
            throws IOException {
        X509Certificate first;
        try (TestApp alone = application(oneDomain.block("yaml")).start()) {
            first = served(alone.httpsPort(), "example.com");
        }
        String settings = settings(database.jdbcUrl("cluster"));
        GuidePage balancer = page.section("load balancer");
        String trust = replace(balancer.block("yaml"), "10.0.0.5", "127.0.0.1");
        // The second is on another machine, which has no such folder.
        String elsewhere = replace(settings, "/var/lib/my-app", "/var/lib/second");
        GuidePage works = page.section("When it works");
        try (TestApp one = instance(settings, trust).start()) {
            assertThat(served(one.httpsPort(), "example.com")).isEqualTo(first);
            try (TestApp two =
                            instance(elsewhere, trust).clock(new MovableClock()).start();
                    ServerProcess haProxy = haProxy(at(one, two, balancer.block("haproxy")))) {
                String serials = shell(at(one, two, works.block("sh")));
                assertThat(serials.lines())
                        .hasSize(2)
                        .allSatisfy(line -> assertThat(line)
                                .endsWithIgnoringCase(first.getSerialNumber().toString(16)));
                assertThat(pebble.orders()).isEqualTo(1);

                join(one.greenlock().renew(RenewalQuery.all().forced()));
                awaitLog(works);
                assertThat(served(pebble.tlsPort(), "example.com"))
                        .as(haProxy::output)
                        .isEqualTo(served(pebble.tlsPort(), "www.example.com"))
                        .isNotEqualTo(first);
            }
        }
        variables.put("STORE_KEY", shell("openssl rand -base64 32").strip());
        try (TestApp third = instance(elsewhere, trust).start()) {
            awaitLog(page.section("another key"));
            assertThatThrownBy(() -> served(third.httpsPort(), "example.com")).isInstanceOf(IOException.class);
        }
        assertThat(pebble.orders()).isEqualTo(2);
    }

    @Test
    void twoInstancesOnALaptopShareTheFirstOnesCa() throws IOException {
        String[] yamls = {
            settings(database.jdbcUrl("laptop")), oneDomain.section("laptop").block("yaml")
        };
        try (TestApp one = instance(yamls).unset("greenlock.acme.server").start()) {
            client = TlsClient.trusting(one.context().getBean(LocalCa.class).root());
            X509Certificate first = served(one.httpsPort(), "localhost");
            List<String> words = argumentsOf("java", page.section("laptop").block("sh"));
            try (TestApp two = withOptions(instance(yamls), words)
                    .ports(FreePorts.next(), FreePorts.next())
                    .start()) {
                assertThat(served(two.httpsPort(), "localhost")).isEqualTo(first);
                join(two.greenlock().renew(RenewalQuery.all().forced()));
                assertThat(served(two.httpsPort(), "localhost")).isNotEqualTo(first);
            }
        }
    }
}
