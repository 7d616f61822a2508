package dev.greenlock.store;

import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.internal.store.remote.JdbcStore;
import dev.greenlock.internal.store.remote.RedisStore;
import dev.greenlock.spi.CertificateStore;
import java.nio.file.Path;
import java.time.Clock;
import javax.sql.DataSource;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/**
 * Makes the built-in stores, for a site that names its own store or for a second database. None does any I/O until it
 * is used. Spring closes one that is a bean; otherwise close it yourself if it is {@link AutoCloseable}, to end its
 * threads.
 *
 * <pre>{@code
 * @Bean(defaultCandidate = false) // only for the sites that name it
 * CertificateStore vault() {
 *     return CertificateStores.file(Path.of("/mnt/vault"));
 * }
 * }</pre>
 */
public final class CertificateStores {

    private CertificateStores() {}

    /** Files in a folder, which several processes may share. */
    public static CertificateStore file(Path directory) {
        return new FileStore(directory, Clock.systemUTC());
    }

    /**
     * Two tables in PostgreSQL, MariaDB, MySQL or H2.
     *
     * @param createTables whether to create the tables if they are missing
     */
    public static CertificateStore jdbc(DataSource dataSource, boolean createTables) {
        return new JdbcStore(dataSource, createTables ? JdbcStore.CreateTables.ALWAYS : JdbcStore.CreateTables.NEVER);
    }

    /**
     * Keys in Redis. Only this method needs Spring Data Redis.
     *
     * @param keyPrefix as {@code greenlock.store.redis.key-prefix}
     */
    public static CertificateStore redis(RedisConnectionFactory connections, String keyPrefix) {
        return new RedisStore(connections, keyPrefix);
    }
}
