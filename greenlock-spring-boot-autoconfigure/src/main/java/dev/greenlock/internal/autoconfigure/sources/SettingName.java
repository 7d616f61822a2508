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

    private static final Pattern ANY_INDEX = Pattern.compile("\\[n]");

    static SettingName of(String text) {
        List<String> elements = new ArrayList<>();
        List<String> indexes = new ArrayList<>();
        StringBuilder element = new StringBuilder();
        boolean index = true;
        // No patterns: this runs for every known setting at each start, before anything is compiled.
        for (char c : (text.replace("[n]", "[0]").toLowerCase(Locale.ROOT) + ".").toCharArray()) {
            boolean letter = c >= 'a' && c <= 'z';
            if (letter || (c >= '0' && c <= '9')) {
                element.append(c);
                index &= !letter;
            } else if ("._[]".indexOf(c) >= 0 && !element.isEmpty()) {
                elements.add(index ? INDEX : element.toString());
                if (index) {
                    indexes.add(element.toString());
                }
                element.setLength(0);
                index = true;
            }
        }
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
