package dev.greenlock.internal.store.remote;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.StoreException;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.springframework.core.io.ClassPathResource;

/** What differs between the databases. */
enum SqlDialect {
    POSTGRESQL("CAST(EXTRACT(EPOCH FROM CLOCK_TIMESTAMP()) * 1000 AS BIGINT)", "INSERT INTO %s ON CONFLICT DO NOTHING"),
    // UNIX_TIMESTAMP(NOW()) would be ambiguous in the hour that daylight saving repeats.
    MYSQL("(TIMESTAMPDIFF(MICROSECOND, '1970-01-01 00:00:00', UTC_TIMESTAMP(3)) DIV 1000)", "INSERT IGNORE INTO %s"),
    H2("CAST(EXTRACT(EPOCH FROM CURRENT_TIMESTAMP) * 1000 AS BIGINT)", "INSERT INTO %s");

    private final String now;
    private final String insert;

    SqlDialect(String now, String insert) {
        this.now = now;
        this.insert = insert;
    }

    static SqlDialect of(Connection connection) throws SQLException {
        String product = connection.getMetaData().getDatabaseProductName();
        return switch (product) {
            case "PostgreSQL" -> POSTGRESQL;
            case "MariaDB", "MySQL" -> MYSQL;
            case "H2" -> H2;
            default ->
                throw new StoreException(
                        "The JDBC store does not support " + Printable.quote(product)
                                + ". Use PostgreSQL, MariaDB, MySQL or H2, another greenlock.store.type, or a CertificateStore bean.");
        };
    }

    /** The database's time, in milliseconds since 1970. */
    String now() {
        return now;
    }

    /** An insert that, where the database can, skips a duplicate without an error in its log. */
    String insert(String tableAndValues) {
        return insert.replace("%s", tableAndValues);
    }

    /**
     * Where its statistics make a folder look small, PostgreSQL reads and sorts all of it. For a limit that it cannot
     * see, it takes the plan with the first row soonest, which walks the index.
     */
    String limit(int rows) {
        return this == POSTGRESQL ? "LIMIT (SELECT " + rows + ")" : "LIMIT " + rows;
    }

    String script() {
        return "dev/greenlock/store/schema-" + name().toLowerCase(Locale.ROOT) + ".sql";
    }

    List<String> schema() throws IOException {
        String text = new ClassPathResource(script(), SqlDialect.class.getClassLoader()).getContentAsString(UTF_8);
        return Arrays.stream(text.replaceAll("--.*", "").split(";", -1))
                .map(String::strip)
                .filter(sql -> !sql.isEmpty())
                .toList();
    }
}
