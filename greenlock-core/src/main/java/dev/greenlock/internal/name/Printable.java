package dev.greenlock.internal.name;

import org.jspecify.annotations.Nullable;

/** Makes text from outside fit for a log line or a message: one line, bounded, with nothing invisible in it. */
public final class Printable {

    private Printable() {}

    /** A value that someone typed or sent, in quotes. */
    public static String quote(String value) {
        return "'" + clip(value, 300) + "'";
    }

    /** A sentence from another program. */
    public static String line(@Nullable String text) {
        return text == null ? "" : clip(text.strip().replaceAll("\\s+", " "), 1000);
    }

    /** What an exception says, or its kind where it says nothing. */
    public static String cause(Throwable error) {
        String message = line(error.getMessage());
        return message.isEmpty() ? error.getClass().getSimpleName() : message;
    }

    private static String clip(String text, int most) {
        StringBuilder out = new StringBuilder();
        text.codePoints().limit(most).forEach(c -> {
            switch (Character.getType(c)) {
                case Character.CONTROL,
                        Character.FORMAT,
                        Character.SURROGATE,
                        Character.LINE_SEPARATOR,
                        Character.PARAGRAPH_SEPARATOR -> out.append(String.format("\\u%04x", c));
                default -> out.appendCodePoint(c);
            }
        });
        return text.codePointCount(0, text.length()) > most ? out + "..." : out.toString();
    }
}
