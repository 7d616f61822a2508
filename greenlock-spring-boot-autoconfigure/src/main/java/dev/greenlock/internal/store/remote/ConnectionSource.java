package dev.greenlock.internal.store.remote;

import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.HikariPoolMXBean;
import dev.greenlock.internal.name.Printable;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.atomic.AtomicInteger;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Borrows the application's connections, and tells a full pool from a database that is down: both look like a wait. */
final class ConnectionSource {

    private static final String CHECK =
            "Check that the database is up, and that the DataSource can reach and write to it.";
    private static final String NEED = "Greenlock needs a connection besides any that its caller holds, as in a"
            + " transaction or with spring.jpa.open-in-view.";
    private static final boolean HAS_HIKARI =
            ClassUtils.isPresent("com.zaxxer.hikari.HikariDataSource", ConnectionSource.class.getClassLoader());

    private final DataSource dataSource;
    private final AtomicInteger waiting = new AtomicInteger();
    private volatile boolean refused;

    /** Known once it has been asked for, on the store's own thread: unwrapping can block, or need a routing key. */
    private volatile @Nullable HikariPoolView pool;

    ConnectionSource(DataSource dataSource) {
        this.dataSource = dataSource;
    }

    Connection borrow() throws SQLException {
        waiting.incrementAndGet();
        try {
            if (HAS_HIKARI && pool == null) {
                pool = HikariPoolView.of(dataSource);
            }
            Connection connection = dataSource.getConnection();
            refused = false;
            return connection;
        } catch (SQLException | RuntimeException e) {
            refused = true;
            throw e;
        } finally {
            waiting.decrementAndGet();
        }
    }

    /** For a call that has just failed or run out of time. */
    String remedy() {
        if (waiting.get() == 0 && !refused) {
            return CHECK;
        }
        HikariPoolView known = pool;
        return known != null
                ? known.remedy()
                : "The DataSource gave no connection: check that the database is up, and that the connection pool is"
                        + " not full. " + NEED;
    }

    /** Keeps Hikari's types out of the outer class. */
    private record HikariPoolView(HikariDataSource hikari) {

        static @Nullable HikariPoolView of(DataSource dataSource) {
            try {
                return dataSource.isWrapperFor(HikariDataSource.class)
                        ? new HikariPoolView(dataSource.unwrap(HikariDataSource.class))
                        : null;
            } catch (SQLException | RuntimeException e) {
                return null; // Some DataSources refuse the question, and lend connections all the same.
            }
        }

        String remedy() {
            HikariPoolMXBean state = hikari.getHikariPoolMXBean();
            int size = hikari.getMaximumPoolSize();
            if (state == null || state.getActiveConnections() < size) {
                return CHECK;
            }
            return "The connection pool " + Printable.quote(hikari.getPoolName()) + " is full, with " + size + " of "
                    + size + " in use. " + NEED + " Raise spring.datasource.hikari.maximum-pool-size, or give the"
                    + " store a DataSource of its own with CertificateStores.jdbc(...).";
        }
    }
}
