package dev.greenlock.internal.store.remote;

import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.spi.CertificateStore;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Records and leases in two tables. It connects at first use, so a database that is down cannot stop a start. */
public final class JdbcStore implements CertificateStore, AutoCloseable {

    private static final Set<String> NO_TABLE = Set.of("42P01", "42S02", "42S03", "42S04");
    // A serialization failure, a deadlock, H2's concurrent update: the statement had no effect.
    private static final Set<String> CONFLICT = Set.of("40001", "40P01", "90131");
    private static final int MOST_TRIES = 20;
    private static final int LEASES_PER_SWEEP = 500;

    private final ConnectionSource connections;
    private final CreateTables createTables;
    private final AtomicLong leasesTaken = new AtomicLong();
    private final RemoteCalls calls;

    public JdbcStore(DataSource dataSource, CreateTables createTables) {
        this.connections = new ConnectionSource(dataSource);
        this.calls = new RemoteCalls("JDBC", connections::remedy);
        this.createTables = createTables;
    }

    @Override
    public Optional<byte[]> read(String key) {
        return run(
                "read " + key,
                sql -> sql
                        .query(
                                "SELECT record_value FROM greenlock_record WHERE record_key = ?",
                                row -> row.getBytes(1),
                                key)
                        .stream()
                        .findFirst());
    }

    @Override
    public boolean replace(String key, byte @Nullable [] expected, byte @Nullable [] value) {
        StoreKeys.checkKey(key); // INSERT IGNORE would cut a long one short.
        if (Arrays.equals(expected, value)) {
            // MySQL can be set to count no row for an update that changes nothing.
            return Arrays.equals(read(key).orElse(null), expected);
        }
        return run("write " + key, sql -> {
            if (expected == null) {
                return sql.insert(
                        "greenlock_record (record_key, record_value) VALUES (?, ?)",
                        key,
                        Objects.requireNonNull(value));
            }
            String where = " WHERE record_key = ? AND record_value = ?";
            return value == null
                    ? sql.update("DELETE FROM greenlock_record" + where, key, expected)
                    : sql.update("UPDATE greenlock_record SET record_value = ?" + where, value, key, expected);
        });
    }

    @Override
    public List<String> list(String folder, @Nullable String after, int limit) {
        return run(
                "list '" + folder + "'",
                sql -> sql.query(
                        "SELECT record_key FROM greenlock_record WHERE record_key > ? AND record_key < ? ORDER BY record_key "
                                + sql.dialect().limit(Math.max(0, limit)),
                        row -> row.getString(1),
                        StoreKeys.lowerBound(folder, after),
                        StoreKeys.upperBound(folder)));
    }

    @Override
    public boolean lease(String name, String token, Duration duration) {
        StoreKeys.checkKey(name);
        return run("lease " + name, sql -> {
            String now = sql.dialect().now();
            String end = now + " + CAST(? AS DECIMAL(18))";
            long millis = duration.toMillis();
            if (sql.update(
                    "UPDATE greenlock_lease SET token = ?, expires_at = " + end
                            + " WHERE lease_name = ? AND (token = ? OR expires_at <= " + now + ")",
                    token,
                    millis,
                    name,
                    token)) {
                return true;
            }
            if (leasesTaken.getAndIncrement() % LEASES_PER_SWEEP == 0) {
                sql.update("DELETE FROM greenlock_lease WHERE expires_at < " + now); // Left by crashed holders.
            }
            return sql.insert(
                            "greenlock_lease (lease_name, token, expires_at) VALUES (?, ?, " + end + ")",
                            name,
                            token,
                            millis)
                    // An extension within the same millisecond changes nothing, and may not have been counted.
                    || sql.query(
                                    "SELECT token FROM greenlock_lease WHERE lease_name = ?",
                                    row -> row.getString(1),
                                    name)
                            .contains(token);
        });
    }

    @Override
    public void release(String name, String token) {
        run(
                "release " + name,
                sql -> sql.update("DELETE FROM greenlock_lease WHERE lease_name = ? AND token = ?", name, token));
    }

    @Override
    public void close() {
        calls.close();
    }

    private <T> T run(String what, SqlSession.Step<SqlSession, T> step) {
        return calls.call(what, () -> {
            try (Connection connection = connections.borrow();
                    SqlSession sql = new SqlSession(connection)) {
                for (int tries = 1; ; tries++) {
                    try {
                        return step.apply(sql);
                    } catch (SQLException e) {
                        String state = String.valueOf(e.getSQLState());
                        if (tries < MOST_TRIES && NO_TABLE.contains(state)) {
                            createTables(sql, tries);
                        } else if (tries == MOST_TRIES || !CONFLICT.contains(state)) {
                            throw e;
                        }
                    }
                }
            }
        });
    }

    private void createTables(SqlSession sql, int tries) throws SQLException, IOException {
        String script = "the script " + sql.dialect().script() + " from the greenlock-spring-boot-autoconfigure jar";
        if (createTables == CreateTables.NEVER || (createTables == CreateTables.EMBEDDED && !sql.isInMemory())) {
            throw new StoreException("The JDBC store's tables greenlock_record and greenlock_lease are missing. Set "
                    + "greenlock.store.jdbc.initialize-schema=always, or run " + script + ".");
        }
        try {
            for (String statement : sql.dialect().schema()) {
                sql.update(statement);
            }
        } catch (SQLException e) {
            // IF NOT EXISTS still fails when another instance is creating the same table, once for each table.
            if (tries > 3) {
                throw new StoreException(
                        "The JDBC store could not create its tables: " + RemoteCalls.describe(e)
                                + ". Let the database user create tables, or run " + script + ".",
                        e);
            }
        }
    }

    /** In which databases missing tables are created. */
    public enum CreateTables {
        ALWAYS,
        EMBEDDED,
        NEVER
    }
}
