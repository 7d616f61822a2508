package dev.greenlock.internal.files.sites;

import dev.greenlock.GreenlockException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A JSON value that knows its line. Asking for the wrong type is a {@link Mistake}. Shows no content by itself. */
public final class JsonValue {

    /** The message is a clause that begins with the line. */
    public static final class Mistake extends GreenlockException {
        private static final long serialVersionUID = 1L;

        Mistake(int line, String what) {
            super("line " + line + ": " + what);
        }
    }

    private final String name;
    private final int line;
    private final @Nullable Object value;

    /** The value is a map, a list, a string, a boolean, a double or null; the name is for messages. */
    JsonValue(String name, int line, @Nullable Object value) {
        this.name = name;
        this.line = line;
        this.value = value;
    }

    public static JsonValue parse(String text) {
        return new JsonParser(text).document();
    }

    /** A member; an absent one if this or it is absent. */
    public JsonValue get(String member) {
        JsonValue found = members().get(member);
        return found == null ? new JsonValue(member, line, null) : found;
    }

    /** As Go reads a member. */
    public JsonValue getIgnoringCase(String member) {
        return get(
                members().containsKey(member)
                        ? member
                        : members().keySet().stream()
                                .filter(member::equalsIgnoreCase)
                                .findFirst()
                                .orElse(member));
    }

    JsonValue without(String member) {
        Map<String, JsonValue> rest = new LinkedHashMap<>(members());
        rest.remove(member);
        return new JsonValue(name, line, rest);
    }

    /** This, or the other if this is absent. */
    JsonValue or(JsonValue other) {
        return isPresent() ? this : other;
    }

    public boolean isPresent() {
        return value != null;
    }

    public boolean isList() {
        return value instanceof List;
    }

    public boolean isText() {
        return value instanceof String;
    }

    /** As JavaScript sees it, since that is how Greenlock reads its flags. */
    boolean isTruthy() {
        return value != null && !List.of(false, 0.0, "").contains(value);
    }

    @Nullable
    Boolean asBoolean() {
        return value instanceof Boolean flag ? flag : null;
    }

    public @Nullable String text() {
        if (value == null || value instanceof String) {
            return (String) value;
        }
        throw mistake(name + " must be text in quotes");
    }

    @SuppressWarnings("unchecked") // The parser makes no other map.
    public Map<String, JsonValue> members() {
        if (value != null && !(value instanceof Map)) {
            throw mistake(name + " must be an object in { }");
        }
        return value == null ? Map.of() : (Map<String, JsonValue>) value;
    }

    @SuppressWarnings("unchecked") // The parser makes no other list.
    public List<JsonValue> items() {
        if (value != null && !(value instanceof List)) {
            throw mistake(name + " must be a list in [ ]");
        }
        return value == null ? List.of() : (List<JsonValue>) value;
    }

    int line() {
        return line;
    }

    Mistake mistake(String what) {
        return new Mistake(line, what);
    }
}
