package dev.greenlock.benchmarks;

import dev.greenlock.internal.store.remote.JdbcStore;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.ThreadLocalRandom;
import org.postgresql.PGConnection;
import org.postgresql.copy.PGCopyOutputStream;
import org.postgresql.ds.PGSimpleDataSource;
import org.springframework.util.FileSystemUtils;

/** Fills a new PostgreSQL database with on-demand sites. It is a program of its own, since it needs the driver. */
public final class DatabaseSeeder {

    private DatabaseSeeder() {}

    /** The arguments are the folder, which is emptied first, and the number of names. */
    public static void main(String[] arguments) throws Exception {
        Path folder = Path.of(arguments[0]);
        Instant quietUntil = Instant.now().plus(Duration.ofDays(6));
        FileSystemUtils.deleteRecursively(folder.resolve("data"));
        Files.deleteIfExists(folder.resolve(Million.QUIET_UNTIL));
        try (Processes processes = new Processes(false)) {
            try (Postgres postgres = new Postgres(
                    processes,
                    folder,
                    Million.SEEDING_ADDRESS,
                    "fsync=off",
                    "wal_level=minimal",
                    "max_wal_senders=0",
                    "maintenance_work_mem=1GB")) {
                fill(postgres.url(), Integer.parseInt(arguments[1]), quietUntil);
            }
            processes.run(folder, "sync -f .");
        }
        Files.writeString(folder.resolve(Million.QUIET_UNTIL), quietUntil.toString());
    }

    private static void fill(String url, int count, Instant quietUntil) throws IOException, SQLException {
        PGSimpleDataSource database = new PGSimpleDataSource();
        database.setUrl(url);
        try (JdbcStore store = new JdbcStore(database, JdbcStore.CreateTables.ALWAYS)) {
            store.list("", null, 1);
        }
        try (Connection connection = database.getConnection();
                Statement sql = connection.createStatement()) {
            // In one transaction with TRUNCATE, COPY writes no log.
            connection.setAutoCommit(false);
            sql.execute("TRUNCATE greenlock_record");
            sql.execute("ALTER TABLE greenlock_record DROP CONSTRAINT greenlock_record_pkey,"
                    + " ALTER record_value SET STORAGE EXTERNAL");
            try (CopiedRows rows = new CopiedRows(new PGCopyOutputStream(
                    connection.unwrap(PGConnection.class),
                    "COPY greenlock_record FROM STDIN (FORMAT binary, FREEZE)"))) {
                write(rows, count, quietUntil);
            }
            sql.execute("ALTER TABLE greenlock_record ADD PRIMARY KEY (record_key),"
                    + " ALTER record_value SET STORAGE EXTENDED");
            connection.setAutoCommit(true);
            sql.execute("VACUUM ANALYZE");
        }
    }

    private static void write(CopiedRows rows, int count, Instant quietUntil) throws IOException {
        URI ca = BenchmarkCa.directoryAt(Million.CA_ADDRESS);
        SeededStore store = new SeededStore(rows, ca, Clock.systemUTC());
        Mint mint = new Mint();
        Instant now = Instant.now();
        ThreadLocalRandom random = ThreadLocalRandom.current();
        for (int i = 0; i < count; i++) {
            Instant issued = now.minusSeconds(random.nextLong(52 * 86_400));
            store.addWithAdvice(
                    mint.imitate(Scale.name(i), issued, Duration.ofDays(90)),
                    quietUntil.plusSeconds(random.nextLong(6 * 3600)));
            if (i % 200 == 0) {
                rows.send(key -> key.endsWith(".bench.test"));
            }
            if (i % 50_000 == 0) {
                System.err.println("       " + Table.count(i) + " of " + Table.count(count) + " names stored");
            }
        }
    }
}
