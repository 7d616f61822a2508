package dev.greenlock.internal.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.store.CertificateStores;
import dev.greenlock.testing.FreePorts;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.config.BeanDefinitionCustomizer;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

class StoreConfigurationTest {

    private static final Fields FIELDS = Fields.builder().put("a", "b").build();
    private static final BeanDefinitionCustomizer ONLY_BY_NAME =
            bean -> ((AbstractBeanDefinition) bean).setDefaultCandidate(false);

    @TempDir
    Path folder;

    private ApplicationContextRunner runner() {
        return new ApplicationContextRunner()
                .withUserConfiguration(StoreConfiguration.class)
                .withBean(GreenlockClock.class, () -> new GreenlockClock(Clock.systemUTC()))
                .withPropertyValues("greenlock.store.directory=" + folder.resolve("file"));
    }

    private ApplicationContextRunner withStore(
            ApplicationContextRunner runner, String name, BeanDefinitionCustomizer... customizers) {
        return runner.withBean(
                name, CertificateStore.class, () -> CertificateStores.file(folder.resolve(name)), customizers);
    }

    private void assertMainStoreIs(ApplicationContextRunner runner, String name) {
        runner.run(context -> {
            assertThat(folder).isEmptyDirectory();
            context.getBean(Stores.class).main().put("record", FIELDS);
            assertThat(folder.toFile().list()).containsExactly(name);
        });
    }

    private static void assertRefused(ApplicationContextRunner runner, String... parts) {
        runner.run(context -> assertThat(context)
                .getFailure()
                .rootCause()
                .isInstanceOf(SettingException.class)
                .hasMessageContainingAll(parts));
    }

    @Test
    void theDefaultIsTheFileStoreAlsoWithoutRedisOrSpringJdbc() {
        assertMainStoreIs(
                runner().withClassLoader(
                                new FilteredClassLoader("org.springframework.data", "org.springframework.jdbc")),
                "file");
    }

    @Test
    void theApplicationsOneDefaultCandidateReplacesIt() {
        assertMainStoreIs(withStore(withStore(runner(), "own"), "vault", ONLY_BY_NAME), "own");
    }

    @Test
    void thePrimaryOfSeveralWins() {
        assertMainStoreIs(withStore(withStore(runner(), "one"), "two", bean -> bean.setPrimary(true)), "two");
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void severalWithoutAPrimaryLeaveTheFileStoreAndAWarning(CapturedOutput log) {
        assertMainStoreIs(withStore(withStore(runner(), "one"), "two"), "file");
        assertThat(log).contains("[one, two] is primary");
    }

    @Test
    void anExplicitTypeWinsOverABean() {
        assertMainStoreIs(withStore(runner(), "own").withPropertyValues("greenlock.store.type=file"), "file");
    }

    @Test
    void aBeanThatIsNoDefaultCandidateServesOnlyThoseWhoNameIt() {
        ApplicationContextRunner runner = withStore(runner(), "vault", ONLY_BY_NAME);
        assertMainStoreIs(runner, "file");
        runner.run(context -> {
            Stores stores = context.getBean(Stores.class);
            stores.named("vault").put("record", FIELDS);
            assertThat(folder.resolve("vault/record")).exists();
            assertThat(stores.all()).containsExactly(stores.named(null), stores.named("vault"));
            assertThatThrownBy(() -> stores.named("valut"))
                    .isInstanceOf(SettingException.class)
                    .hasMessageContainingAll("'valut'", "one of: vault");
        });
    }

    @Test
    void theMainBeanIsListedOnce() {
        withStore(runner(), "own").run(context -> {
            Stores stores = context.getBean(Stores.class);
            assertThat(stores.all()).containsExactly(stores.named("own"));
        });
    }

    @Test
    void jdbcGetsItsTablesAndTheFoldersRecordsWithoutBeingAsked() {
        runner().run(context -> context.getBean(Stores.class).main().put("record", FIELDS));
        DataSource h2 = new DriverManagerDataSource("jdbc:h2:mem:store-configuration;DB_CLOSE_DELAY=-1");
        runner().withBean(DataSource.class, () -> h2)
                .withPropertyValues("greenlock.store.type=jdbc")
                .run(context -> await().atMost(Duration.ofSeconds(60))
                        .ignoreExceptions()
                        .until(() -> new JdbcTemplate(h2)
                                .queryForList("SELECT record_key FROM greenlock_record", String.class)
                                .contains("record")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"jdbc", "redis"})
    void aServerThatIsDownDoesNotStopTheStart(String type) {
        int port = FreePorts.next();
        runner().withBean(
                        DataSource.class,
                        () -> new DriverManagerDataSource("jdbc:postgresql://127.0.0.1:" + port + "/db"))
                .withBean(LettuceConnectionFactory.class, () -> new LettuceConnectionFactory("127.0.0.1", port))
                .withPropertyValues("greenlock.store.type=" + type)
                .run(context -> {
                    Stores stores = context.getBean(Stores.class);
                    assertThatThrownBy(stores.main()::checkWritable)
                            .isInstanceOf(StoreException.class)
                            .hasMessageContaining("refused");
                    assertThat(stores.errors()).isPositive();
                });
    }

    @Test
    void aMissingBeanOrClassNamesTheStarterToAdd() {
        assertRefused(
                runner().withPropertyValues("greenlock.store.type=jdbc"), "no DataSource", "spring-boot-starter-jdbc");
        ApplicationContextRunner redis = runner().withPropertyValues("greenlock.store.type=redis");
        assertRefused(redis, "no RedisConnectionFactory", "spring-boot-starter-data-redis");
        assertRefused(
                redis.withClassLoader(new FilteredClassLoader("org.springframework.data")), "not on the class path");
    }

    @Test
    void aBadKeyOrDirectoryStopsTheStart() {
        assertRefused(
                runner().withPropertyValues("greenlock.store.previous-encryption-key=secret"),
                "previous-encryption-key",
                "openssl rand");
        assertRefused(runner().withPropertyValues("greenlock.store.directory="), "greenlock.store.directory is ''");
    }

    @Test
    void aTildeIsTheHomeFolder() {
        runner().withSystemProperties("user.home=" + folder)
                .withPropertyValues("greenlock.store.directory=~/certs")
                .run(context -> {
                    context.getBean(Stores.class).main().put("record", FIELDS);
                    assertThat(folder.resolve("certs/record")).exists();
                });
    }
}
