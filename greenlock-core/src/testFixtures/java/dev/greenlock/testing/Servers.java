package dev.greenlock.testing;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;

/** Finds the outside programs that suites need. */
public final class Servers {

    private Servers() {}

    /** The program's path. Without it the suite is skipped, or fails where the test script asked for every suite. */
    public static Path require(String program, Path... alsoIn) {
        return find(program, alsoIn).orElseGet(() -> missing(program));
    }

    /** The path of a program that Debian lacks. Without it the test is skipped, whatever the test script asked for. */
    public static Path optional(String program) {
        Path installed = Path.of(System.getProperty("user.home"), ".cache/greenlock", program, "bin");
        Optional<Path> found = find(program, installed);
        skipIf(found.isEmpty(), program + " is not installed; scripts/test installs it where it can");
        return found.orElseThrow();
    }

    private static Optional<Path> find(String program, Path... alsoIn) {
        Stream<Path> path = Arrays.stream(
                        (System.getenv("PATH") + File.pathSeparator + "/usr/sbin").split(File.pathSeparator))
                .map(Path::of);
        return Stream.concat(path, Arrays.stream(alsoIn))
                .map(folder -> folder.resolve(program))
                .filter(Files::isExecutable)
                .findFirst();
    }

    /** Skips or fails the calling suite for want of something. */
    @SuppressWarnings("TypeParameterUnusedInFormals") // It never returns.
    public static <T> T missing(String what) {
        String message = what + " is not installed; scripts/test installs it";
        if (Boolean.getBoolean("test.require-servers")) {
            throw new AssertionError(message);
        }
        announce("SKIPPED " + suite() + ": " + message);
        return Assumptions.abort(message);
    }

    /** Skips the calling test, and says so. */
    public static void skipIf(boolean condition, String reason) {
        if (condition) {
            announce("SKIPPED " + suite() + ": " + reason);
            Assumptions.abort(reason);
        }
    }

    private static String suite() {
        return StackWalker.getInstance()
                .walk(frames -> frames.map(StackWalker.StackFrame::getClassName)
                        .filter(name -> name.startsWith("dev.greenlock") && name.endsWith("Test"))
                        .findFirst())
                .orElse("a suite");
    }

    /** Surefire files a test's output away, but passes the process's own error stream to the console. */
    private static void announce(String line) {
        Path console = Path.of("/dev/stderr");
        try {
            if (Files.isWritable(console)) {
                Files.writeString(console, line + "\n", StandardOpenOption.APPEND);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
