package dev.greenlock.internal.files.sites;

import dev.greenlock.internal.name.Printable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Strict JSON with line numbers. jose4j's parser has no lines, overlooks missing commas and colons, and quotes the
 * text around a mistake, which here may be a token.
 */
final class JsonParser {

    private static final int MAX_DEPTH = 64;
    private static final String VALUE = "a value";
    private static final Pattern WORD = Pattern.compile("true|false|null|-?(0|[1-9]\\d*)(\\.\\d+)?([eE][+-]?\\d+)?");

    private final String text;

    /** Every site repeats the same few names. */
    private final Map<String, String> quoted = new HashMap<>();

    private int at;
    private int line = 1;

    JsonParser(String text) {
        this.text = text;
    }

    JsonValue document() {
        if (text.isBlank()) {
            throw mistake("the file is empty");
        }
        JsonValue value = value("the file's content", 0);
        if (peek() != -1) {
            throw mistake("there is more after the end of the JSON");
        }
        return value;
    }

    private JsonValue value(String name, int depth) {
        if (depth > MAX_DEPTH) {
            throw mistake("it is nested more than " + MAX_DEPTH + " deep");
        }
        int first = peek();
        int start = line;
        return new JsonValue(
                name,
                start,
                switch (first) {
                    case '{' -> object(depth);
                    case '[' -> list(name, depth);
                    case '"' -> string();
                    default -> word();
                });
    }

    private Map<String, JsonValue> object(int depth) {
        Map<String, JsonValue> members = new LinkedHashMap<>();
        at++;
        for (boolean more = !take('}'); more; more = hasMore('}')) {
            if (peek() != '"') {
                throw expected("a name in double quotes");
            }
            String key = string();
            String name = quoted.computeIfAbsent(key, Printable::quote);
            if (members.containsKey(key)) {
                throw mistake(name + " is there twice");
            }
            if (!take(':')) {
                throw expected("a colon");
            }
            members.put(key, value(name, depth + 1));
        }
        return members;
    }

    private List<JsonValue> list(String name, int depth) {
        List<JsonValue> items = new ArrayList<>();
        String item = "each entry of " + name;
        at++;
        for (boolean more = !take(']'); more; more = hasMore(']')) {
            items.add(value(item, depth + 1));
        }
        return items;
    }

    private boolean hasMore(char close) {
        if (take(close)) {
            return false;
        }
        if (!take(',')) {
            throw expected("a comma or " + close);
        }
        int commaLine = line;
        if (peek() == close) {
            throw new JsonValue.Mistake(commaLine, "there is a comma after the last entry");
        }
        return true;
    }

    private String string() {
        StringBuilder out = new StringBuilder();
        at++;
        for (char c = inString(); c != '"'; c = inString()) {
            out.append(c == '\\' ? escaped() : c);
        }
        return out.toString();
    }

    private char escaped() {
        char c = inString();
        int simple = "\"\\/bfnrt".indexOf(c);
        if (simple >= 0) {
            return "\"\\/\b\f\n\r\t".charAt(simple);
        }
        String digits = text.substring(at, Math.min(at + 4, text.length()));
        if (c != 'u' || !digits.matches("\\p{XDigit}{4}")) {
            throw mistake("a backslash must be doubled");
        }
        at += 4;
        return (char) HexFormat.fromHexDigits(digits);
    }

    private char inString() {
        if (at == text.length() || text.charAt(at) == '\n') {
            throw mistake("a closing quote is missing");
        }
        return text.charAt(at++);
    }

    private @Nullable Object word() {
        Matcher word = WORD.matcher(text).region(at, text.length());
        if (!word.lookingAt()) {
            throw expected(VALUE);
        }
        at = word.end();
        return switch (word.group()) {
            case "true", "false" -> Boolean.valueOf(word.group());
            case "null" -> null;
            default -> Double.valueOf(word.group());
        };
    }

    private boolean take(char c) {
        boolean there = peek() == c;
        at += there ? 1 : 0;
        return there;
    }

    /** The next character that is not white space, or -1. */
    private int peek() {
        for (; at < text.length(); at++) {
            char c = text.charAt(at);
            if (c == '\n') {
                line++;
            } else if (c != '\t' && !Character.isSpaceChar(c)) {
                return c;
            }
        }
        return -1;
    }

    private JsonValue.Mistake expected(String what) {
        return mistake(
                switch (peek()) {
                    case -1 -> "the file ends where " + what + " should follow";
                    case '/', '#' -> "JSON has no comments";
                    case '\'', '\u2018', '\u2019', '\u201C', '\u201D' -> "JSON takes straight double quotes only";
                    case '`' -> "JSON has no backticks";
                    default -> what + " is missing" + (what.equals(VALUE) ? ", or is text without quotes" : "");
                });
    }

    private JsonValue.Mistake mistake(String what) {
        return new JsonValue.Mistake(line, what);
    }
}
