package dev.greenlock.internal.autoconfigure.sources;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * A property's or variable's name without its case and dashes.
 *
 * @param elements with {@link #INDEX} for each index
 */
record SettingName(List<String> elements, List<String> indexes) {

    static final String INDEX = "#";

    private static final Pattern SEPARATOR = Pattern.compile("[._\\[\\]]+");
    private static final Pattern NO_LETTER = Pattern.compile("[^a-z0-9]");
    private static final Pattern NUMBER = Pattern.compile("\\d+");
    private static final Pattern ANY_INDEX = Pattern.compile("\\[n]");

    static SettingName of(String text) {
        List<String> elements = new ArrayList<>();
        List<String> indexes = new ArrayList<>();
        SEPARATOR
                .splitAsStream(text.replace("[n]", "[0]").toLowerCase(Locale.ROOT))
                .map(element -> NO_LETTER.matcher(element).replaceAll(""))
                .filter(element -> !element.isEmpty())
                .forEach(element -> {
                    boolean index = NUMBER.matcher(element).matches();
                    elements.add(index ? INDEX : element);
                    if (index) {
                        indexes.add(element);
                    }
                });
        return new SettingName(elements, indexes);
    }

    String letters() {
        return lettersFrom(0);
    }

    String lettersFrom(int element) {
        return String.join("", elements.subList(element, elements.size()));
    }

    boolean isBelow(SettingName group) {
        String letters = group.letters();
        for (int i = 1; i < elements.size(); i++) {
            if (String.join("", elements.subList(0, i)).equals(letters)) {
                return true;
            }
        }
        return false;
    }

    /** The pattern with this name's indexes, and 0 for any that it lacks. */
    String fill(String pattern) {
        Iterator<String> next = indexes.iterator();
        return ANY_INDEX.matcher(pattern).replaceAll(any -> "[" + (next.hasNext() ? next.next() : "0") + "]");
    }
}
