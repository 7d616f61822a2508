package dev.greenlock.migrations;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.CertificateInfo;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.Site;
import dev.greenlock.localca.LocalCa;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.store.CertificateStores;
import dev.greenlock.testing.Databases;
import dev.greenlock.testing.TestApp;
import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.boot.flyway.autoconfigure.FlywayMigrationStrategy;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.io.ClassPathResource;
import org.springframework.jdbc.core.JdbcTemplate;

/** The application's migrations come first, and can create our tables. */
class FlywayAndLiquibaseIT {

    private static final Map<Databases.Kind, Databases> SERVERS = new EnumMap<>(Databases.Kind.class);
    private static final AtomicInteger DATABASES = new AtomicInteger();

    @TempDir
    Path folder;

    @BeforeAll
    static void sendNoTelemetry() {
        System.setProperty("liquibase.analytics.enabled", "false");
    }

    @AfterAll
    static void stopServers() {
        SERVERS.values().forEach(Databases::close);
    }

    private TestApp.Builder app(String tool, String database) {
        String name = "migrations" + DATABASES.incrementAndGet();
        String url = database.equals("H2")
                ? "jdbc:h2:mem:" + name + ";DB_CLOSE_DELAY=-1"
                : SERVERS.computeIfAbsent(Databases.Kind.valueOf(database), Databases::start)
                        .jdbcUrl(name);
        return TestApp.builder(folder)
                .with(TestApp.Feature.JDBC)
                .domains("app.test")
                .properties(
                        "spring.datasource.url=" + url,
                        "spring.flyway.enabled=" + tool.equals("flyway"),
                        "spring.liquibase.enabled=" + tool.equals("liquibase"),
                        "spring.liquibase.analytics-enabled=false",
                        "spring.main.lazy-initialization=true",
                        "greenlock.store.type=jdbc");
    }

    private static TestApp.Builder withOurMigration(TestApp.Builder app) {
        return app.properties(
                "spring.flyway.locations=classpath:db/migration,classpath:dev/greenlock/store/flyway/{vendor}",
                "spring.liquibase.change-log=classpath:db/changelog/with-greenlock.yaml");
    }

    /** The certificate first: the application's own query would set off the migrations. */
    private static void assertBothWork(TestApp.Builder builder) {
        try (LocalCa ca = builder.startCa(LocalCa.builder());
                TestApp app = builder.start()) {
            app.awaitEvent(GreenlockEvent.Issued.class, "app.test");

            assertBothHaveTheirRows(app);
            assertThat(app.events(GreenlockEvent.Failed.class)).isEmpty();
        }
    }

    private static void assertBothHaveTheirRows(TestApp app) {
        JdbcTemplate jdbc = app.context().getBean(JdbcTemplate.class);
        assertThat(jdbc.queryForList("SELECT host FROM tenants", String.class)).containsExactly("tenant.test");
        assertThat(jdbc.queryForList("SELECT record_key FROM greenlock_record", String.class))
                .anyMatch(key -> key.endsWith("/certificates/app.test"));
    }

    @ParameterizedTest
    @CsvSource({"flyway, H2", "flyway, POSTGRESQL", "liquibase, H2"})
    void withLazyBeansOurTablesComeAfterTheMigrations(String tool, String database) {
        assertBothWork(app(tool, database)
                .properties("greenlock.store.jdbc.initialize-schema=always", "spring.liquibase.drop-first=true"));
    }

    @ParameterizedTest
    @CsvSource({
        "flyway, H2",
        "flyway, POSTGRESQL",
        "flyway, MARIADB",
        "liquibase, H2",
        "liquibase, POSTGRESQL",
        "liquibase, MARIADB"
    })
    void theShippedMigrationCreatesOurTables(String tool, String database) {
        assertBothWork(
                withOurMigration(app(tool, database)).properties("greenlock.store.jdbc.initialize-schema=never"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"flyway", "liquibase"})
    void theShippedMigrationCanBeAddedLaterAndKeepsWhatIsStored(String tool) {
        TestApp.Builder builder = app(tool, "H2");
        try (LocalCa ca = builder.startCa(LocalCa.builder())) {
            CertificateInfo first;
            try (TestApp app = builder.start()) {
                first = app.greenlock().get("app.test").join().orElseThrow().info();
            }

            try (TestApp app = withOurMigration(builder).start()) {
                assertThat(app.greenlock().get("app.test").join().orElseThrow().info())
                        .isEqualTo(first);
                assertBothHaveTheirRows(app);
            }
        }
    }

    @Test
    void bootsOwnScriptsCanCreateOurTables() {
        assertBothWork(app("neither", "H2")
                .properties(
                        "greenlock.store.jdbc.initialize-schema=never",
                        "spring.sql.init.schema-locations=classpath:db/migration/V1__tenants.sql,"
                                + "classpath:dev/greenlock/store/schema-h2.sql"));
    }

    @Test
    void aStoreBeanWaitsToo() {
        assertBothWork(app("flyway", "H2").unset("greenlock.store.type").configuration(StoreBean.class));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aBeanThatAddsASiteAsItIsMadeDoesNotGetAhead(boolean lazy) {
        assertBothWork(app("flyway", "H2")
                .properties("spring.main.lazy-initialization=" + lazy)
                .configuration(AddsASite.class));
    }

    @ParameterizedTest
    @ValueSource(classes = {MigrationNeedsGreenlock.class, MigrationNeedsGreenlockAndComesFirst.class})
    void migrationsThatNeedTheGreenlockBeanAreNoCycle(Class<?> configuration) {
        assertBothWork(app("flyway", "H2").configuration(configuration));
    }

    @Test
    void aMigrationThatFailsStopsTheStartWithItsOwnError() {
        TestApp.Builder builder = app("flyway", "H2").bean("strategy", FlywayMigrationStrategy.class, flyway -> {
            throw new IllegalStateException("V2 is broken");
        });

        assertThatThrownBy(builder::start).hasRootCauseMessage("V2 is broken");
    }

    @Test
    void withTheFileStoreLazyMigrationsStayLazy() {
        try (TestApp app = app("flyway", "H2").unset("greenlock.store.type").start()) {
            assertThat(app.context().getBeanFactory().containsSingleton("flywayInitializer"))
                    .isFalse();
            app.context().getBean(JdbcTemplate.class);
            assertThat(app.context().getBeanFactory().containsSingleton("flywayInitializer"))
                    .isTrue();
        }
    }

    /** Flyway goes by the names of folders and files, so it needs copies. */
    @ParameterizedTest
    @CsvSource({"h2, h2", "postgresql, postgresql", "mysql, mysql", "mariadb, mysql"})
    void flywaysScriptIsTheStoresOwn(String vendor, String dialect) throws IOException {
        assertThat(shipped("flyway/" + vendor + "/R__greenlock.sql")).isEqualTo(shipped("schema-" + dialect + ".sql"));
    }

    private static String shipped(String name) throws IOException {
        return new ClassPathResource("dev/greenlock/store/" + name).getContentAsString(UTF_8);
    }

    static class StoreBean {

        @Bean
        CertificateStore store(DataSource dataSource) {
            return CertificateStores.jdbc(dataSource, true);
        }
    }

    static class AddsASite {

        @Bean
        @Lazy(false)
        InitializingBean onboarding(Greenlock greenlock) {
            return () -> greenlock.add(Site.of("added.test"));
        }
    }

    static class MigrationNeedsGreenlock {

        @Bean
        FlywayMigrationStrategy strategy(Greenlock greenlock) {
            return Flyway::migrate;
        }
    }

    static class MigrationNeedsGreenlockAndComesFirst extends MigrationNeedsGreenlock {

        @Bean
        @Lazy(false)
        InitializingBean repository(JdbcTemplate jdbc) {
            return () -> jdbc.queryForList("SELECT host FROM tenants");
        }
    }
}
