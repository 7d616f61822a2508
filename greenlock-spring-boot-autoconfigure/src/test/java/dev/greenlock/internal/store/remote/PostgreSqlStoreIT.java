package dev.greenlock.internal.store.remote;

import static dev.greenlock.testing.Eventually.soon;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.testing.Databases;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PostgreSqlStoreIT extends JdbcStoreSuite {

    private static Databases server;

    @BeforeAll
    static void startServer() {
        server = Databases.postgresql();
    }

    @AfterAll
    static void stopServer() {
        if (server != null) {
            server.close();
        }
    }

    @Override
    String url(String database) {
        return server.jdbcUrl(database);
    }

    @Test
    void whileTheServerIsDownReadsThrowAndThenRecover() {
        assertRecoversAfterAnOutageOf(server);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aListingReadsNoMoreRowsThanItReturns(boolean analyzed) throws SQLException {
        String database = "rows_" + analyzed;
        try (Connection connection = DriverManager.getConnection(url(database));
                Statement sql = connection.createStatement()) {
            try (HikariDataSource pool = pool(database);
                    JdbcStore store = new JdbcStore(pool, JdbcStore.CreateTables.ALWAYS)) {
                store.read("absent");
                sql.execute("ALTER TABLE greenlock_record SET (autovacuum_enabled = false)");
                sql.execute("INSERT INTO greenlock_record SELECT 'ca/' || folder || '/' || MD5(n::text), 'value'"
                        + " FROM GENERATE_SERIES(1, 10000) n, UNNEST(ARRAY['ask', 'due', 'status']) folder");
                sql.execute(analyzed ? "ANALYZE greenlock_record" : "SELECT 1");
                // Often enough for the driver to prepare the statement, and the server to keep a plan for it.
                for (int i = 0; i < 20; i++) {
                    assertThat(store.list("ca/due/", i % 2 == 0 ? null : "ca/due/8", 256))
                            .hasSize(256);
                }
            }

            // A session's counts appear when it ends.
            soon().untilAsserted(() -> {
                try (ResultSet read = sql.executeQuery("SELECT idx_tup_read + seq_tup_read FROM pg_stat_user_indexes"
                        + " JOIN pg_stat_user_tables t USING (relid) WHERE t.relname = 'greenlock_record'")) {
                    read.next();
                    assertThat(read.getLong(1)).isBetween(20 * 256L, 20 * 300L);
                }
            });
        }
    }

    @Test
    void aWriteBehindSomeoneElsesRowLockTimesOut() throws SQLException {
        try (JdbcStore store = new JdbcStore(pool("contract"), JdbcStore.CreateTables.ALWAYS);
                Connection holder = DriverManager.getConnection(url("contract"))) {
            store.replace("locked", null, VALUE);
            holder.setAutoCommit(false);
            holder.createStatement().execute("SELECT * FROM greenlock_record WHERE record_key = 'locked' FOR UPDATE");
            assertThatThrownBy(() -> store.replace("locked", VALUE, null)).isInstanceOf(StoreException.class);
        }
    }
}
