package dev.greenlock.benchmarks;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** A PostgreSQL server on a loopback address, whose data outlives it. */
final class Postgres implements AutoCloseable {

    private static final int PORT = 15432;
    private static final boolean ROOT = "root".equals(System.getProperty("user.name"));

    private final Processes processes;
    private final Path folder;
    private final Server server;

    /** @param settings each is {@code name=value}; all others are PostgreSQL's defaults */
    Postgres(Processes processes, Path folder, String address, String... settings)
            throws IOException, InterruptedException {
        this.processes = processes;
        this.folder = Files.createDirectories(folder);
        if (ROOT) {
            Files.setOwner(
                    folder,
                    folder.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("postgres"));
        }
        if (!Files.exists(folder.resolve("data"))) {
            run("initdb", "-D", "data", "-U", "greenlock", "-A", "trust", "-E", "UTF8", "--no-sync", "--locale=C");
        }
        List<String> command = command("postgres", "-D", "data", "-h", address, "-p", "" + PORT, "-k", "");
        Stream.of(settings).forEach(setting -> command.add("--" + setting));
        server = new Server(processes.start(Processes.in(folder, command)), address, folder).awaitPort(PORT);
        // It listens before it has recovered from a run that was killed.
        while (start("pg_isready", "-h", address, "-p", "" + PORT).waitFor() != 0) {
            server.awaitPort(PORT);
            Thread.sleep(100);
        }
    }

    String url() {
        return "jdbc:postgresql://" + server.address() + ":" + PORT + "/postgres?user=greenlock";
    }

    void execute(String sql) throws IOException, InterruptedException {
        run("psql", "-h", server.address(), "-p", "" + PORT, "-U", "greenlock", "-d", "postgres", "-c", sql);
    }

    /** Brings its tables into the disk cache, and returns their size in bytes. */
    long readAll() throws IOException {
        long bytes = 0;
        try (Stream<Path> files = Files.walk(folder.resolve("data/base"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                try (InputStream in = Files.newInputStream(file)) {
                    bytes += in.transferTo(OutputStream.nullOutputStream());
                }
            }
        }
        return bytes;
    }

    private void run(String program, String... arguments) throws IOException, InterruptedException {
        if (start(program, arguments).waitFor() != 0) {
            throw new IOException(program + " failed: " + Files.readString(folder.resolve("log")));
        }
    }

    private Process start(String program, String... arguments) throws IOException {
        return processes.start(Processes.in(folder, command(program, arguments)));
    }

    /** PostgreSQL does not run as root; its package makes a user for it. */
    private static List<String> command(String program, String... arguments) throws IOException {
        List<String> command = new ArrayList<>(
                ROOT ? List.of("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups") : List.of());
        Path debian = Path.of("/usr/lib/postgresql");
        try (Stream<Path> versions = Files.isDirectory(debian) ? Files.list(debian) : Stream.empty()) {
            command.add(versions.max(Comparator.naturalOrder())
                    .map(version -> version.resolve("bin").resolve(program).toString())
                    .orElse(program));
        }
        command.addAll(List.of(arguments));
        return command;
    }

    @Override
    public void close() throws IOException, InterruptedException {
        run("pg_ctl", "-D", "data", "-m", "fast", "-t", "600", "stop");
    }
}
