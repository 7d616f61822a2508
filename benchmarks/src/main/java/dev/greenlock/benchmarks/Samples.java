package dev.greenlock.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Measurements of one thing. */
final class Samples {

    interface Round {
        double measure() throws Exception;
    }

    private final List<Double> values = new ArrayList<>();

    /** Takes the sides in turn, each round beginning with the next, so that drift hits all alike. */
    static List<Samples> interleave(int rounds, List<Round> sides) throws Exception {
        List<Samples> all = sides.stream().map(side -> new Samples()).toList();
        for (int round = 0; round < rounds; round++) {
            for (int turn = 0; turn < sides.size(); turn++) {
                int side = (round + turn) % sides.size();
                all.get(side).add(sides.get(side).measure());
            }
        }
        return all;
    }

    static List<Double> medians(int rounds, List<Round> sides) throws Exception {
        return interleave(rounds, sides).stream().map(Samples::median).toList();
    }

    static double secondsSince(long nanos) {
        return (System.nanoTime() - nanos) / 1e9;
    }

    void add(double value) {
        values.add(value);
    }

    int count() {
        return values.size();
    }

    /** Each value, in the order measured. */
    String each(String format) {
        return values.stream()
                .map(value -> String.format(Locale.ROOT, format, value))
                .collect(Collectors.joining(", "));
    }

    double mean() {
        return values.stream().mapToDouble(Double::doubleValue).average().orElseThrow();
    }

    double median() {
        return percentile(50);
    }

    /** By nearest rank. */
    double percentile(int percent) {
        List<Double> sorted = values.stream().sorted().toList();
        return sorted.get((sorted.size() * percent + 99) / 100 - 1);
    }
}
