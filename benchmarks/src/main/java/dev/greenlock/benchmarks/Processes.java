package dev.greenlock.benchmarks;

import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.springframework.util.FileSystemUtils;

/** The run's folder and child processes. Closing, or the end of this JVM, ends each by its own handle. */
final class Processes implements AutoCloseable {

    private final Path root = Files.createTempDirectory("greenlock-benchmark");
    private final List<Process> children = new ArrayList<>();
    private final boolean keep;
    private boolean closed;

    /** @param keep whether the folder, with its logs and stores, outlives the run */
    Processes(boolean keep) throws IOException {
        this.keep = keep;
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
    }

    Path folder(String name) throws IOException {
        return Files.createDirectories(root.resolve(name));
    }

    /** With the folder as its home and nothing else inherited: no proxy, no settings and no data of the user's. */
    static ProcessBuilder in(Path folder, List<String> command) {
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(Redirect.appendTo(folder.resolve("log").toFile()));
        builder.environment().keySet().retainAll(Set.of("PATH"));
        builder.environment().put("HOME", folder.toString());
        return builder;
    }

    synchronized Process start(ProcessBuilder builder) throws IOException {
        if (closed) {
            throw new IOException("the run has ended");
        }
        children.removeIf(child -> !child.isAlive());
        Process process = builder.start();
        children.add(process);
        return process;
    }

    void run(Path folder, String command) throws IOException, InterruptedException {
        if (start(in(folder, List.of(command.split(" ")))).waitFor() != 0) {
            throw new IOException(command + " failed: " + Files.readString(folder.resolve("log")));
        }
    }

    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        children.forEach(child -> child.destroyForcibly().onExit().join());
        if (keep) {
            System.err.println("The logs and stores are in " + root);
        } else {
            FileSystemUtils.deleteRecursively(root.toFile());
        }
    }
}
