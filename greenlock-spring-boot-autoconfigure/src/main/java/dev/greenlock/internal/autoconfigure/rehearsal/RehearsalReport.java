package dev.greenlock.internal.autoconfigure.rehearsal;

import java.io.PrintStream;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Prints each step as it goes, and all of them at the end. Not through the log, which may be JSON, a file, or off. */
final class RehearsalReport {

    enum Result {
        OK,
        WARNING,
        SKIPPED,
        FAILED
    }

    private static final String PROGRESS = "Rehearsal: ";

    private final Redactor redactor;
    private final PrintStream out;
    private final List<String> facts = new ArrayList<>();
    private final Set<String> steps = new LinkedHashSet<>();
    private boolean failed;

    RehearsalReport(Redactor redactor, PrintStream out) {
        this.redactor = redactor;
        this.out = out;
    }

    void fact(String label, String value) {
        facts.add(String.format(Locale.ROOT, "%-9s%s", label, redactor.fact(value)));
    }

    void begin(String step) {
        out.println(PROGRESS + step + " ...");
    }

    void add(Result result, String step, String message) {
        failed |= result == Result.FAILED;
        String line = String.format(
                Locale.ROOT,
                "%-9s%-13s%s",
                result,
                step,
                result == Result.OK || result == Result.SKIPPED ? redactor.fact(message) : redactor.message(message));
        // Two checks can fail on one look-up.
        if (steps.add(line)) {
            out.println(PROGRESS + line);
        }
    }

    boolean passed() {
        return !failed;
    }

    void print() {
        List<String> lines = new ArrayList<>(List.of("", "----- Greenlock rehearsal -----"));
        lines.addAll(facts);
        lines.add("");
        lines.addAll(steps);
        lines.add("----- The rehearsal " + (failed ? "FAILED" : "passed") + " -----");
        out.println(String.join(System.lineSeparator(), lines));
        out.flush();
    }
}
