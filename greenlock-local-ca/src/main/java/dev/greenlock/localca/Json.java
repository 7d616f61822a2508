package dev.greenlock.localca;

import java.net.URI;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jose4j.json.JsonUtil;
import org.jose4j.lang.JoseException;
import org.jspecify.annotations.Nullable;

/** A JSON object from outside. Whatever is missing or of the wrong type is a {@code malformed} problem. */
record Json(Map<String, Object> fields) {

    static Json parse(String text) {
        try {
            return new Json(Objects.requireNonNull(JsonUtil.parseJson(text)));
        } catch (JoseException | RuntimeException e) {
            throw Problem.malformed("Expected a JSON object");
        }
    }

    /** Builds an object from names and values in turn, leaving out null values. */
    static Map<String, Object> object(@Nullable Object... namesAndValues) {
        Map<String, Object> object = new LinkedHashMap<>();
        for (int i = 0; i < namesAndValues.length; i += 2) {
            Object value = namesAndValues[i + 1];
            if (value != null) {
                boolean text = value instanceof URI || value instanceof Instant || value instanceof Enum;
                object.put(String.valueOf(namesAndValues[i]), text ? value.toString() : value);
            }
        }
        return object;
    }

    static String write(Map<String, ?> object) {
        return JsonUtil.toJson(object);
    }

    boolean has(String name) {
        return fields.get(name) != null;
    }

    String string(String name) {
        return as(String.class, name, fields.get(name));
    }

    @Nullable
    String findString(String name) {
        return has(name) ? string(name) : null;
    }

    byte[] bytes(String name) {
        return Encoding.decode(string(name), name);
    }

    long number(String name) {
        return as(Long.class, name, fields.get(name));
    }

    boolean flag(String name) {
        return has(name) && as(Boolean.class, name, fields.get(name));
    }

    Json child(String name) {
        return wrap(name, fields.get(name));
    }

    List<String> strings(String name) {
        return list(name).stream().map(it -> as(String.class, name, it)).toList();
    }

    List<Json> children(String name) {
        return list(name).stream().map(it -> wrap(name, it)).toList();
    }

    private List<?> list(String name) {
        return has(name) ? as(List.class, name, fields.get(name)) : List.of();
    }

    @SuppressWarnings("unchecked") // The keys of a JSON object are strings.
    private static Json wrap(String name, @Nullable Object value) {
        return new Json(as(Map.class, name, value));
    }

    private static <T> T as(Class<T> type, String name, @Nullable Object value) {
        if (value == null || !type.isInstance(value)) {
            throw Problem.malformed("The field \"" + name + "\" is missing or of the wrong type");
        }
        return type.cast(value);
    }
}
