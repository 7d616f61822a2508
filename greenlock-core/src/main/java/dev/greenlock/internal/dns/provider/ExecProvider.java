package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.catalog.BuiltInProvider;
import dev.greenlock.internal.dns.catalog.BuiltInProvider.Setting;
import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.DnsProvider;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs the user's program, with no shell, as {@code <command> add|remove <zone> <name> <value>}. */
@BuiltInProvider(
        name = "exec",
        description = "A program of yours.",
        settings = {
            @Setting(
                    name = "command",
                    type = String[].class,
                    secret = true,
                    description =
                            "Program and its first arguments, run with no shell. It also gets add or remove, the zone, the name and the value."),
            @Setting(
                    name = "timeout",
                    type = Duration.class,
                    description = "How long one run may take before it is killed. One minute if not set.")
        })
final class ExecProvider implements DnsProvider {

    private static final int KEPT_OUTPUT = 500;

    private final ProviderSettings settings;
    private final List<String> command;
    private final Duration timeout;
    /** A script that edits a zone file need not lock it. */
    private final KeyedLock zones = new KeyedLock();

    ExecProvider(ProviderSettings settings) {
        this.settings = settings;
        this.command = settings.list("command");
        this.timeout = settings.duration("timeout", Duration.ofMinutes(1));
        if (command.isEmpty() || command.get(0).isBlank()) {
            throw new SettingException(
                    settings.label("command") + " is not set.", "Set it to a list: the program, then its arguments.");
        }
        if (!isProgram(command.get(0))) {
            // Whatever follows a space or = was meant as arguments or a variable, which may be secret.
            throw new SettingException(
                    settings.label("command") + " starts with "
                            + Printable.quote(command.get(0).replaceAll("(?s)([\\s=]).*", "$1..."))
                            + ", which is not an executable file.",
                    "Give the program's path and make it executable. No shell is used: each argument is a list entry of its own.");
        }
    }

    @Override
    public void add(String zone, String name, String value) {
        zones.runLocked(zone, () -> run("add", zone, name, value));
    }

    @Override
    public void remove(String zone, String name, String value) {
        zones.runLocked(zone, () -> run("remove", zone, name, value));
    }

    private void run(String action, String zone, String name, String value) {
        List<String> arguments = new ArrayList<>(command);
        arguments.addAll(List.of(action, zone, name, value));
        String failed = "The DNS command " + Printable.quote(command.get(0)) + " could not " + action
                + " the TXT record at " + name + ": ";
        Process process = null;
        try {
            process = new ProcessBuilder(arguments).redirectErrorStream(true).start();
            process.getOutputStream().close();
            String output = awaitEnd(process);
            String said = output.isEmpty() ? "" : " (" + output + ")";
            if (process.isAlive()) {
                throw new DnsException(failed + "it was stopped after " + Deadline.text(timeout) + said
                        + ". Make it faster, or raise " + settings.label("timeout") + ".");
            }
            if (process.exitValue() != 0) {
                throw new DnsException(failed + "it ended with status " + process.exitValue() + said + ". Run "
                        + settings.label("command") + " by hand to see why.");
            }
        } catch (IOException e) {
            throw new DnsException(failed + Printable.cause(e) + ". Check " + settings.label("command") + ".", e);
        } catch (InterruptedException e) {
            throw DnsException.interrupted();
        } finally {
            if (process != null) {
                List<ProcessHandle> children =
                        process.isAlive() ? process.descendants().toList() : List.of();
                process.destroyForcibly();
                children.forEach(ProcessHandle::destroyForcibly);
            }
        }
    }

    /** Returns the end of the output. It never blocks on the pipe, which a child of the program may keep open. */
    private String awaitEnd(Process process) throws IOException, InterruptedException {
        Deadline deadline = Deadline.in(timeout);
        InputStream output = process.getInputStream();
        StringBuilder tail = new StringBuilder();
        boolean ended = false;
        int waiting = 0;
        while (!ended && !deadline.passed()) {
            ended = process.waitFor(waiting > 0 ? 1 : 20, TimeUnit.MILLISECONDS);
            waiting = output.available();
            tail.append(new String(output.readNBytes(waiting), StandardCharsets.UTF_8));
            tail.delete(0, Math.max(0, tail.length() - KEPT_OUTPUT));
        }
        return Printable.line(tail.toString());
    }

    private static boolean isProgram(String program) {
        boolean hasFolder = program.contains("/") || program.contains(File.separator);
        Stream<File> candidates = hasFolder
                ? Stream.of(new File(program))
                : Arrays.stream(Objects.requireNonNullElse(System.getenv("PATH"), "/bin:/usr/bin")
                                .split(File.pathSeparator))
                        .map(folder -> new File(folder, program));
        return candidates
                .flatMap(file -> Stream.of(file, new File(file + ".exe")))
                .anyMatch(file -> file.isFile() && file.canExecute());
    }
}
