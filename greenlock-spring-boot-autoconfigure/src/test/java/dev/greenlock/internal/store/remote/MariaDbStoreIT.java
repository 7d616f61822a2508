package dev.greenlock.internal.store.remote;

import dev.greenlock.testing.Databases;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class MariaDbStoreIT extends JdbcStoreSuite {

    private static Databases server;

    @BeforeAll
    static void startServer() {
        server = Databases.mariadb();
    }

    @AfterAll
    static void stopServer() {
        if (server != null) {
            server.close();
        }
    }

    @Override
    String url(String database) {
        return server.jdbcUrl(database) + "&useAffectedRows=true";
    }

    @Test
    void whileTheServerIsDownReadsThrowAndThenRecover() {
        assertRecoversAfterAnOutageOf(server);
    }
}
