package dev.greenlock.flows;

import static dev.greenlock.testing.Eventually.join;
import static dev.greenlock.testing.Eventually.soon;
import static dev.greenlock.testing.Eventually.steadily;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.greenlock.Approval;
import dev.greenlock.ChallengeType;
import dev.greenlock.DomainStatus;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockEvent.Failed;
import dev.greenlock.GreenlockEvent.Renewed;
import dev.greenlock.KeyType;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.admin.MonitoringView;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.localca.PlacedOrder;
import dev.greenlock.localca.ProblemReply;
import dev.greenlock.localca.RequestKind;
import dev.greenlock.testing.MovableClock;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Properties;
import java.util.stream.Stream;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.FileSystemUtils;

/**
 * Every store under {@code src/test/stores} was written by a release, and must open whole. They are never edited. The
 * keys in them are test keys of a local CA.
 */
class ReleasedStoresIT {

    private static final Path STORES = Path.of("src/test/stores");

    /** Records are filed under the CA's URL, so its port is part of each fixture. */
    private static final int CA_PORT = 9555;

    private static final String TEST_KEY = "q0d4mYH7cT1vX9sB2eLk8wRz5uJp3aNf6gVi+oC/DhE=";
    private static final List<String> CERTIFIED = List.of("own.test", "added.test", "tenant.test");

    private final MovableClock clock = new MovableClock();

    @TempDir
    Path work;

    static Stream<Path> fixtures() throws IOException {
        try (Stream<Path> folders = Files.walk(STORES, 2)) {
            return folders
                    .filter(folder -> Files.exists(folder.resolve("expected.properties")))
                    .sorted()
                    .toList()
                    .stream();
        }
    }

    private String database() {
        return "jdbc:h2:file:" + work.resolve("database");
    }

    private TestApp.Builder application(boolean sql) {
        TestApp.Builder builder = TestApp.builder(work.resolve("files"))
                .clock(clock)
                .domains("own.test")
                .properties(
                        "greenlock.email=ops@own.test",
                        "greenlock.acme.limits.orders=300",
                        "greenlock.on-demand.keep-warm=false")
                .approver(request -> request.serverName().equals("added.test") ? Approval.deny() : Approval.allow());
        return !sql
                ? builder
                : builder.with(TestApp.Feature.JDBC)
                        .properties(
                                "spring.datasource.url=" + database(),
                                "greenlock.store.type=jdbc",
                                "greenlock.store.encryption-key=" + TEST_KEY);
    }

    private LocalCa startCa(TestApp.Builder builder) {
        return builder.startCa(LocalCa.builder().port(CA_PORT).stateDirectory(work.resolve("ca")));
    }

    private void runSql(String sql) throws SQLException {
        try (Connection connection = DriverManager.getConnection(database());
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    @ParameterizedTest
    @MethodSource("fixtures")
    void aStoreThatAReleaseWroteOpensWhole(Path fixture) throws IOException, SQLException {
        FileSystemUtils.copyRecursively(fixture, work);
        Properties expected = new Properties();
        try (Reader reader = Files.newBufferedReader(work.resolve("expected.properties"))) {
            expected.load(reader);
        }
        boolean sql = Files.exists(work.resolve("dump.sql"));
        if (sql) {
            runSql("RUNSCRIPT FROM '" + work.resolve("dump.sql") + "'");
        }
        clock.moveTo(Instant.parse(expected.getProperty("written")));
        TestApp.Builder builder = application(sql);
        try (LocalCa ca = startCa(builder);
                TestApp app = builder.start()) {
            Greenlock greenlock = app.greenlock();
            for (String name : CERTIFIED) {
                assertThat(join(greenlock.get(name)).orElseThrow().info().serialNumber())
                        .isEqualTo(expected.getProperty(name));
            }
            assertThat(greenlock.status())
                    .extracting(
                            SiteStatus::subject,
                            SiteStatus::origin,
                            site -> site.lastError().isPresent())
                    .containsExactly(
                            tuple("added.test", Origin.ADDED, false),
                            tuple("broken.test", Origin.ON_DEMAND, true),
                            tuple("limited.test", Origin.ON_DEMAND, true),
                            tuple("own.test", Origin.CONFIGURED, false),
                            tuple("tenant.test", Origin.ON_DEMAND, false));
            assertThatThrownBy(() -> join(greenlock.get("limited.test"))).hasMessageContaining("too many");
            assertThat(ca.requests())
                    .as("the advice and the Retry-After were kept")
                    .isEmpty();

            soon().until(() -> app.context().getBean(MonitoringView.class).sitesIn(DomainStatus.State.ACTIVE) == 2);
            assertThat(greenlock.status("www.added.test").state()).isEqualTo(DomainStatus.State.ACTIVE);

            // The schedule, the accounts and the added site's settings.
            clock.advance(Duration.ofDays(70));
            CERTIFIED.forEach(name -> app.awaitEvent(Renewed.class, name));
            assertThat(ca.accounts()).hasSize(2);
            assertThat(ca.orders())
                    .filteredOn(order -> order.names().contains("added.test"))
                    .extracting(PlacedOrder::profile)
                    .containsExactly("tlsserver");
            assertThat(app.events(Failed.class))
                    .extracting(Failed::message)
                    .noneMatch(message -> message.contains("damaged"));
        }
    }

    /** Run with {@code -Dwrite-stores=<version>} to add a release's fixtures. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    @EnabledIfSystemProperty(named = "write-stores", matches = ".+")
    void writeThisReleasesFixtures(boolean sql) throws IOException, SQLException {
        Path fixture = STORES.resolve(System.getProperty("write-stores")).resolve(sql ? "sql" : "file");
        assertThat(fixture).doesNotExist();
        StringBuilder expected = new StringBuilder();
        TestApp.Builder builder = application(sql).properties("greenlock.store.jdbc.initialize-schema=always");
        try (LocalCa ca = startCa(builder);
                TestApp app = builder.start()) {
            ca.faults()
                    .failValidation("broken.test", null)
                    .reply(ProblemReply.of(429, "rateLimited", "too many")
                            .retryAfter(Duration.ofDays(2))
                            .on(RequestKind.NEW_ORDER)
                            .forName("limited.test"));
            join(app.greenlock()
                    .add(Site.builder("added.test", "www.added.test")
                            .email("ops@added.test")
                            .agreeToTerms(true)
                            .challenges(ChallengeType.TLS_ALPN_01)
                            .keyType(KeyType.RSA_2048)
                            .profile("tlsserver")
                            .build()));
            for (String name : CERTIFIED) {
                expected.append(name + "="
                        + join(app.greenlock().get(name)).orElseThrow().info().serialNumber() + "\n");
            }
            for (String name : List.of("broken.test", "limited.test")) {
                assertThat(app.greenlock().get(name)).failsWithin(TestApp.PATIENCE);
            }
            steadily()
                    .until(() -> ca.requests().stream()
                                    .filter(request -> request.kind() == RequestKind.RENEWAL_INFO)
                                    .count()
                            == 3);
        }
        Files.writeString(
                Files.createDirectories(fixture).resolve("expected.properties"),
                expected + "written=" + Instant.now() + "\n");
        FileSystemUtils.copyRecursively(work.resolve("ca"), fixture.resolve("ca"));
        if (sql) {
            runSql("SCRIPT NOPASSWORDS NOSETTINGS TO '"
                    + fixture.resolve("dump.sql").toAbsolutePath() + "'");
        } else {
            FileSystemUtils.deleteRecursively(work.resolve("files/.work"));
            FileSystemUtils.deleteRecursively(work.resolve("files/.leases"));
            FileSystemUtils.copyRecursively(work.resolve("files"), fixture.resolve("files"));
        }
    }
}
