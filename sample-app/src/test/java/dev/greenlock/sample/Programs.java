package dev.greenlock.sample;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import org.junit.jupiter.api.Assumptions;

/** Finds the outside programs that tests need. */
final class Programs {

    private Programs() {}

    /** Without the program the suite is skipped, or fails where the test script asked for every suite. */
    static Path require(String program, Class<?> suite) throws IOException {
        for (String folder : Arrays.asList(System.getenv("PATH").split(File.pathSeparator))) {
            if (Files.isExecutable(Path.of(folder, program))) {
                return Path.of(folder, program);
            }
        }
        String message = program + " is not installed; scripts/test installs it";
        if (Boolean.getBoolean("test.require-servers")) {
            throw new AssertionError(message);
        }
        // Surefire files a test's output away, but passes the process's own error stream to the console.
        Path console = Path.of("/dev/stderr");
        if (Files.isWritable(console)) {
            Files.writeString(console, "SKIPPED " + suite.getName() + ": " + message + "\n", StandardOpenOption.APPEND);
        }
        return Assumptions.abort(message);
    }
}
