package dev.greenlock.internal.store.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.zaxxer.hikari.HikariDataSource;
import dev.greenlock.contract.CertificateStoreContract;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.spi.CertificateStore;
import dev.greenlock.testing.Concurrently;
import dev.greenlock.testing.Databases;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.transaction.support.TransactionTemplate;

/** The contract, and what the JDBC store promises beyond it, for one database. */
abstract class JdbcStoreSuite extends CertificateStoreContract {

    static final byte[] VALUE = {1, 2, 3};

    private final List<HikariDataSource> pools = new ArrayList<>();

    /** The URL of the database with that name, which is empty at first. */
    abstract String url(String database);

    /** The second instance is on a pool with the least helpful settings. */
    @Override
    protected CertificateStore connect() {
        HikariDataSource pool = pool("contract");
        if (pools.size() == 2) {
            pool.setAutoCommit(false);
            pool.setTransactionIsolation("TRANSACTION_SERIALIZABLE");
        }
        return new JdbcStore(pool, JdbcStore.CreateTables.ALWAYS);
    }

    HikariDataSource pool(String database) {
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl(url(database));
        pool.setMinimumIdle(0);
        pool.setConnectionTimeout(3000);
        pools.add(pool);
        return pool;
    }

    @AfterEach
    void closePools() {
        pools.forEach(HikariDataSource::close);
    }

    @Test
    void aWriteOutlivesTheCallersRollbackAndDoesNotCommitForIt() {
        DataSource pool = pool("contract");
        DataSource proxy = new DelegatingDataSource(new TransactionAwareDataSourceProxy(pool));
        JdbcTemplate application = new JdbcTemplate(proxy);
        application.execute("CREATE TABLE orders (id INT)");
        try (JdbcStore store = new JdbcStore(proxy, JdbcStore.CreateTables.ALWAYS)) {
            new TransactionTemplate(new DataSourceTransactionManager(pool)).executeWithoutResult(transaction -> {
                application.update("INSERT INTO orders VALUES (1)");
                store.replace("rolled-back", null, VALUE);
                transaction.setRollbackOnly();
            });
            assertThat(store.read("rolled-back")).isPresent();
        }
        assertThat(application.queryForList("SELECT id FROM orders")).isEmpty();
    }

    @Test
    void aConnectionGoesBackWithItsSettings() throws SQLException {
        try (Connection connection = DriverManager.getConnection(url("contract"));
                JdbcStore store = new JdbcStore(
                        new SingleConnectionDataSource(connection, true), JdbcStore.CreateTables.ALWAYS)) {
            connection.setAutoCommit(false);
            store.replace("settings", null, VALUE);
            assertThat(connection.getAutoCommit()).isFalse();
            assertThat(connection.getNetworkTimeout()).isZero();
            assertThat(connection.createStatement().getQueryTimeout()).isZero();
        }
    }

    @Test
    void missingTablesGiveTheRemedyAndManyNodesCanCreateThemAtOnce() {
        DataSource pool = pool("fresh");
        try (JdbcStore never = new JdbcStore(pool, JdbcStore.CreateTables.NEVER)) {
            assertThatThrownBy(() -> never.read("a"))
                    .isInstanceOf(StoreException.class)
                    .hasMessageContainingAll("initialize-schema=always", "dev/greenlock/store/schema-");

            Concurrently.run(6, node -> {
                try (JdbcStore store = new JdbcStore(pool, JdbcStore.CreateTables.ALWAYS)) {
                    assertThat(store.replace("node" + node, null, VALUE)).isTrue();
                    assertThat(store.lease("node" + node, "token", Duration.ofMinutes(1)))
                            .isTrue();
                }
            });
            assertThat(never.list("", null, 10)).hasSize(6);
        }
    }

    @Test
    void aPoolOfOneIsEnoughForManyCallers() {
        HikariDataSource pool = pool("single");
        pool.setMaximumPoolSize(1);
        pool.setConnectionTimeout(60_000);
        try (JdbcStore store = new JdbcStore(pool, JdbcStore.CreateTables.ALWAYS)) {
            Concurrently.run(6, caller -> {
                assertThat(store.lease("caller" + caller, "token", Duration.ofMinutes(1)))
                        .isTrue();
                assertThat(store.replace("caller" + caller, null, VALUE)).isTrue();
            });
        }
    }

    /** For databases with a server. */
    void assertRecoversAfterAnOutageOf(Databases server) {
        try (JdbcStore running = new JdbcStore(pool("contract"), JdbcStore.CreateTables.ALWAYS);
                JdbcStore startedMeanwhile = new JdbcStore(pool("contract"), JdbcStore.CreateTables.EMBEDDED)) {
            running.replace("outage", null, VALUE);
            server.stop();
            try {
                for (JdbcStore store : List.of(running, startedMeanwhile)) {
                    assertThatThrownBy(() -> store.read("outage"))
                            .isInstanceOf(StoreException.class)
                            .hasMessageStartingWith("The JDBC store could not read outage: ")
                            .hasMessageContaining("Check that the database is up")
                            .hasMessageNotContaining("is full");
                }
            } finally {
                server.start();
            }
            await().atMost(Duration.ofMinutes(1))
                    .ignoreExceptions()
                    .until(() -> running.read("outage").isPresent()
                            && startedMeanwhile.read("outage").isPresent());
        }
    }
}
