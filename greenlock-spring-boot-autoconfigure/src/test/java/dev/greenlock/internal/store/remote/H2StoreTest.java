package dev.greenlock.internal.store.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.zaxxer.hikari.HikariDataSource;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.store.CertificateStores;
import dev.greenlock.testing.Concurrently;
import dev.greenlock.testing.Eventually;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import org.h2.jdbcx.JdbcConnectionPool;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

class H2StoreTest extends JdbcStoreSuite {

    @Override
    String url(String database) {
        return "jdbc:h2:mem:store-" + database + ";DB_CLOSE_DELAY=-1";
    }

    @Test
    void byDefaultOnlyAnInMemoryDatabaseGetsTables(@TempDir Path folder) {
        try (JdbcStore memory = new JdbcStore(pool("embedded"), JdbcStore.CreateTables.EMBEDDED);
                JdbcStore disk = new JdbcStore(
                        new DriverManagerDataSource("jdbc:h2:" + folder.resolve("db")),
                        JdbcStore.CreateTables.EMBEDDED)) {
            assertThat(memory.read("a")).isEmpty();
            assertThatThrownBy(() -> disk.read("a")).hasMessageContaining("are missing");
        }
    }

    /** The pool gives up first, or with Hikari's default the store does. Of six callers, two never get a thread. */
    @ParameterizedTest
    @ValueSource(longs = {250, 30_000})
    void aFullPoolIsNamedAndTheStoreRecovers(long poolMillis) throws SQLException {
        HikariDataSource pool = pool("full");
        pool.setPoolName("orders");
        pool.setMaximumPoolSize(1);
        pool.setConnectionTimeout(poolMillis);
        try (JdbcStore store = new JdbcStore(new DelegatingDataSource(pool), JdbcStore.CreateTables.ALWAYS)) {
            // The first connection may take longer to open than the pool waits.
            try (Connection held = await().atMost(Eventually.PATIENCE)
                    .ignoreExceptions()
                    .until(pool::getConnection, Objects::nonNull)) {
                Concurrently.run(
                        6,
                        caller -> assertThatThrownBy(() -> store.read("a"))
                                .hasMessageContainingAll(
                                        "pool 'orders' is full, with 1 of 1 in use",
                                        "transaction",
                                        "spring.datasource.hikari.maximum-pool-size")
                                .hasMessageNotContaining("database is up"));
            }
            await().atMost(Eventually.PATIENCE)
                    .ignoreExceptions()
                    .until(() -> store.read("a").isEmpty());
        }
    }

    @Test
    void aPoolOfAnotherMakeIsSuspectedWhenItGivesNoConnection() throws SQLException {
        JdbcConnectionPool pool = JdbcConnectionPool.create(url("other"), "", "");
        pool.setMaxConnections(1);
        pool.setLoginTimeout(1);
        try (JdbcStore store = new JdbcStore(pool, JdbcStore.CreateTables.ALWAYS);
                Connection held = pool.getConnection()) {
            assertThatThrownBy(() -> store.read("a")).hasMessageContainingAll("connection pool", "transaction");
        } finally {
            pool.dispose();
        }
    }

    @Test
    void aPasswordInTheUrlStaysOutOfTheMessage() {
        try (JdbcStore store = new JdbcStore(
                new DriverManagerDataSource("jdbc:nothing://me:hunter1@127.0.0.1/db?password=hunter2"),
                JdbcStore.CreateTables.NEVER)) {
            assertThatThrownBy(() -> store.read("a"))
                    .hasMessageContaining("jdbc:nothing")
                    .hasMessageNotContaining("hunter");
        }
    }

    @Test
    void thePublicFactoryCreatesTablesOnlyWhenAsked() throws Exception {
        CertificateStore without = CertificateStores.jdbc(pool("factory"), false);
        CertificateStore with = CertificateStores.jdbc(pool("factory"), true);
        try (AutoCloseable first = (AutoCloseable) without;
                AutoCloseable second = (AutoCloseable) with) {
            assertThatThrownBy(() -> without.read("a")).hasMessageContaining("are missing");
            assertThat(with.replace("a", null, new byte[] {1})).isTrue();
        }
    }
}
