package dev.greenlock.internal.store.remote;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.spi.CertificateStore;
import dev.greenlock.store.CertificateStores;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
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
