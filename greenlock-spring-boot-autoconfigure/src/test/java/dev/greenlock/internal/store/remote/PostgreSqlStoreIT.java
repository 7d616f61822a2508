package dev.greenlock.internal.store.remote;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.testing.Databases;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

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
