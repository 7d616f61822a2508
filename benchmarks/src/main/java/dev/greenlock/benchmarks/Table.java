package dev.greenlock.benchmarks;

import java.util.Locale;

/** The results, as Markdown. */
final class Table {

    /** A figure, and how it is written. */
    record Figure(double value, String text) {
        /** @param format has one conversion, for the value */
        static Figure of(String format, double value) {
            return new Figure(value, String.format(Locale.ROOT, format, value));
        }
    }

    private static final String HEAD =
            "| Measure | Greenlock | Beside | Ratio | Target | |\n|---|---|---|---|---|---|\n";

    private final StringBuilder rows = new StringBuilder();
    private final StringBuilder notes = new StringBuilder();

    void atMost(String measure, Figure ours, Figure other, double target) {
        double ratio = ours.value() / other.value();
        row(measure, ours.text(), other.text(), twoPlaces(ratio), "at most " + target, ratio <= target);
    }

    void atLeast(String measure, Figure ours, Figure other, double target) {
        double ratio = ours.value() / other.value();
        row(measure, ours.text(), other.text(), twoPlaces(ratio), "at least " + target, ratio >= target);
    }

    void row(String measure, String ours, String other, String ratio, String target, boolean met) {
        add(measure, ours, other, ratio, target, met ? "met" : "**missed**");
    }

    void addAll(Table part) {
        rows.append(part.rows);
        notes.append(part.notes);
    }

    void failure(String row) {
        add(row, "", "", "", "", "**failed**");
    }

    void note(String sentence) {
        notes.append("- ").append(sentence).append('\n');
    }

    static String count(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    private static String twoPlaces(double number) {
        return String.format(Locale.ROOT, "%.2f", number);
    }

    private void add(String... cells) {
        String line = "| " + String.join(" | ", cells) + " |\n";
        System.err.print("       " + line);
        rows.append(line);
    }

    @Override
    public String toString() {
        return HEAD + rows + (notes.isEmpty() ? "" : "\n" + notes);
    }
}
