package dev.greenlock.internal.store.remote;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.ArrayList;
import java.util.List;

/** A borrowed connection on which each statement is a transaction, with time-outs. It goes back as it came. */
final class SqlSession implements AutoCloseable {

    private static final int QUERY_SECONDS = 5;
    // Frees the thread where the server cannot even hear the query being cancelled.
    private static final int NETWORK_MILLIS = 8_000;

    private final Connection connection;
    private final SqlDialect dialect;
    private final boolean autoCommit;
    private int networkTimeout = -1;

    SqlSession(Connection connection) throws SQLException {
        this.connection = connection;
        this.dialect = SqlDialect.of(connection);
        this.autoCommit = connection.getAutoCommit();
        if (!autoCommit) {
            connection.setAutoCommit(true);
        }
        try {
            int before = connection.getNetworkTimeout();
            connection.setNetworkTimeout(Runnable::run, NETWORK_MILLIS);
            networkTimeout = before;
        } catch (SQLFeatureNotSupportedException e) {
            // The other two time limits remain.
        }
    }

    SqlDialect dialect() {
        return dialect;
    }

    boolean isInMemory() throws SQLException {
        return connection.getMetaData().getURL().startsWith("jdbc:h2:mem:");
    }

    /** Whether a row was changed. */
    boolean update(String sql, Object... arguments) throws SQLException {
        return execute(sql, arguments, statement -> statement.executeUpdate() > 0);
    }

    /** False if the key is taken. */
    boolean insert(String tableAndValues, Object... arguments) throws SQLException {
        try {
            return update(dialect.insert(tableAndValues), arguments);
        } catch (SQLException e) {
            if ("23505".equals(e.getSQLState())) {
                return false;
            }
            throw e;
        }
    }

    <T> List<T> query(String sql, Step<ResultSet, T> row, Object... arguments) throws SQLException {
        return execute(sql, arguments, statement -> {
            List<T> values = new ArrayList<>();
            try (ResultSet rows = statement.executeQuery()) {
                while (rows.next()) {
                    values.add(row.apply(rows));
                }
            }
            return values;
        });
    }

    private <T> T execute(String sql, Object[] arguments, Step<PreparedStatement, T> step) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int i = 0; i < arguments.length; i++) {
                statement.setObject(i + 1, arguments[i]);
            }
            int before = statement.getQueryTimeout();
            statement.setQueryTimeout(QUERY_SECONDS);
            try {
                return step.apply(statement);
            } finally {
                if (dialect == SqlDialect.H2) {
                    statement.setQueryTimeout(before); // H2 keeps it for the whole connection.
                }
            }
        }
    }

    @Override
    public void close() throws SQLException {
        if (networkTimeout >= 0) {
            connection.setNetworkTimeout(Runnable::run, networkTimeout);
        }
        if (!autoCommit) {
            connection.setAutoCommit(false);
        }
    }

    interface Step<A, T> {
        T apply(A argument) throws SQLException;
    }
}
