package dev.greenlock.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/**
 * A real PostgreSQL, MariaDB or Redis server on loopback, with its data in a temporary folder. Share one across a
 * class, and give each test a space of its own through {@link #properties(String)}.
 */
public final class Databases implements AutoCloseable {

    /** The servers. */
    public enum Kind {
        POSTGRESQL,
        MARIADB,
        REDIS
    }

    private static final boolean ROOT = "root".equals(System.getProperty("user.name"));
    private static final String USER = "greenlock";

    private final Kind kind;
    private final int port = FreePorts.next();
    private final Set<String> spaces = ConcurrentHashMap.newKeySet();
    private final Path folder;
    private final List<String> command;
    private ServerProcess server;

    private Databases(Kind kind, Path program, Path installer) throws IOException {
        this.kind = kind;
        this.folder = Files.createTempDirectory("greenlock-" + kind.name().toLowerCase(Locale.ROOT));
        String data = folder.resolve("data").toString();
        this.command = switch (kind) {
            case POSTGRESQL -> {
                UnaryOperator<List<String>> user = postgresUser();
                List<String> options =
                        List.of("-D", data, "-U", USER, "-A", "trust", "-E", "UTF8", "--no-sync", "--locale=C");
                // Most databases sort by a language, which would expose a key column that has no collation of its own.
                // The options came with version 15.
                List<String> language = installer.toString().matches(".*/1[0-4]/bin/initdb")
                        ? List.of()
                        : List.of("--locale-provider=icu", "--icu-locale=en-US");
                runToEnd(user.apply(join(List.of(installer.toString()), options, language)));
                yield user.apply(List.of(
                        program.toString(),
                        "-D",
                        data,
                        "-h",
                        "127.0.0.1",
                        "-p",
                        "" + port,
                        "-k",
                        "",
                        "-F",
                        "-c",
                        "shared_buffers=16MB"));
            }
            case MARIADB -> {
                List<String> options = List.of(
                        "--no-defaults",
                        "--datadir=" + data,
                        "--user=" + System.getProperty("user.name"),
                        "--skip-name-resolve",
                        "--innodb-log-file-size=8M",
                        "--innodb-buffer-pool-size=32M",
                        "--innodb-flush-log-at-trx-commit=2",
                        "--tmpdir=" + folder);
                runToEnd(join(List.of(installer.toString()), options, List.of("--skip-test-db", "--force")));
                Path grants = Files.writeString(
                        folder.resolve("grants.sql"),
                        "CREATE USER IF NOT EXISTS greenlock@'127.0.0.1';\nGRANT ALL ON *.* TO greenlock@'127.0.0.1';\n");
                yield join(
                        List.of(program.toString()),
                        options,
                        List.of(
                                "--bind-address=127.0.0.1",
                                "--port=" + port,
                                "--socket=" + folder.resolve("socket"),
                                "--init-file=" + grants));
            }
            case REDIS ->
                List.of(
                        program.toString(),
                        "--bind",
                        "127.0.0.1",
                        "--port",
                        "" + port,
                        "--dir",
                        folder.toString(),
                        "--appendonly",
                        "yes",
                        "--save",
                        "");
        };
    }

    /** Starts a server, or skips the suite if it is not installed. */
    public static Databases start(Kind kind) {
        try {
            Databases database = switch (kind) {
                case POSTGRESQL ->
                    new Databases(
                            kind,
                            Servers.require("postgres", postgresFolders()),
                            Servers.require("initdb", postgresFolders()));
                case MARIADB -> new Databases(kind, Servers.require("mariadbd"), Servers.require("mariadb-install-db"));
                case REDIS -> new Databases(kind, Servers.require("redis-server"), null);
            };
            database.start();
            return database;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static Databases postgresql() {
        return start(Kind.POSTGRESQL);
    }

    public static Databases mariadb() {
        return start(Kind.MARIADB);
    }

    public static Databases redis() {
        return start(Kind.REDIS);
    }

    /** Starts it again after {@link #stop()}, on the same port and with the same data. */
    public void start() {
        if (server != null) {
            return;
        }
        server = ServerProcess.start(folder.resolve("server.log"), Map.of(), command)
                .awaitPort(port);
        await().atMost(Duration.ofMinutes(2))
                .pollInterval(Duration.ofMillis(50))
                .ignoreExceptions()
                .until(this::answers);
    }

    /** Stops it, dropping its clients and keeping its data. */
    public void stop() {
        if (server == null) {
            return;
        }
        if (kind == Kind.POSTGRESQL) {
            // On the usual signal it would wait for its clients to leave.
            List<String> pgCtl = command.stream()
                    .takeWhile(word -> !word.equals("-h"))
                    .map(word -> word.endsWith("/postgres")
                            ? Path.of(word).resolveSibling("pg_ctl").toString()
                            : word)
                    .toList();
            runToEnd(join(pgCtl, List.of("-m", "fast"), List.of("stop")));
        }
        server.close();
        server = null;
    }

    public int port() {
        return port;
    }

    /** As {@link #properties(String)}, in a space that every caller of this method shares. */
    public List<String> properties() {
        return properties("greenlock");
    }

    /** The {@code name=value} settings that put an application's store here, in a database or key prefix of that name. */
    public List<String> properties(String space) {
        if (kind == Kind.REDIS) {
            return List.of(
                    "greenlock.store.type=redis",
                    "greenlock.store.redis.key-prefix=" + space,
                    "spring.data.redis.host=127.0.0.1",
                    "spring.data.redis.port=" + port);
        }
        return List.of(
                "greenlock.store.type=jdbc",
                "greenlock.store.jdbc.initialize-schema=always",
                "spring.datasource.url=" + jdbcUrl(space));
    }

    /** The URL, with the user in it, of a database that is created at the first call. */
    public synchronized String jdbcUrl(String space) {
        if (!spaces.contains(space)) {
            try (Connection connection = connect();
                    Statement statement = connection.createStatement()) {
                statement.execute("CREATE DATABASE " + space);
            } catch (SQLException e) {
                throw new IllegalStateException(e);
            }
            spaces.add(space);
        }
        return url(space);
    }

    @Override
    public void close() {
        stop();
        FileSystemUtils.deleteRecursively(folder.toFile());
    }

    private String url(String space) {
        return "jdbc:" + kind.name().toLowerCase(Locale.ROOT) + "://127.0.0.1:" + port + "/" + space + "?user=" + USER;
    }

    private Connection connect() throws SQLException {
        return DriverManager.getConnection(url(kind == Kind.POSTGRESQL ? "postgres" : ""));
    }

    private boolean answers() throws IOException, SQLException {
        if (kind == Kind.REDIS) {
            try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
                socket.getOutputStream().write("PING\r\n".getBytes(UTF_8));
                return socket.getInputStream().read() == '+';
            }
        }
        try (Connection connection = connect()) {
            return connection.isValid(30);
        }
    }

    /** PostgreSQL does not run as root; its package makes a user for it. */
    private UnaryOperator<List<String>> postgresUser() throws IOException {
        if (!ROOT) {
            return UnaryOperator.identity();
        }
        Files.setOwner(
                folder, folder.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("postgres"));
        List<String> prefix = List.of(Servers.require("setpriv").toString(), "--reuid=postgres", "--regid=postgres");
        return words -> join(prefix, List.of("--clear-groups"), words);
    }

    private void runToEnd(List<String> words) {
        try (ServerProcess step = ServerProcess.start(folder.resolve("setup.log"), Map.of(), words)) {
            if (step.process().onExit().orTimeout(5, TimeUnit.MINUTES).join().exitValue() != 0) {
                throw new AssertionError(words + " failed:\n" + step.output());
            }
        }
    }

    private static Path[] postgresFolders() throws IOException {
        Path debian = Path.of("/usr/lib/postgresql");
        try (Stream<Path> versions = Files.isDirectory(debian) ? Files.list(debian) : Stream.empty()) {
            return versions.sorted(Comparator.reverseOrder())
                    .map(version -> version.resolve("bin"))
                    .toArray(Path[]::new);
        }
    }

    private static List<String> join(List<String> first, List<String> second, List<String> third) {
        return Stream.of(first, second, third).flatMap(List::stream).toList();
    }
}
