package dev.greenlock.internal.dns;

import java.util.List;
import java.util.Map;
import org.jose4j.json.JsonUtil;
import org.jose4j.lang.JoseException;
import org.jspecify.annotations.Nullable;

/** A value in an API's answer. What is absent, or of another type than asked for, reads as empty. */
record Json(@Nullable Object value) {

    static Json parse(String text) {
        try {
            return new Json(JsonUtil.parseJson(text));
        } catch (JoseException | RuntimeException notJson) {
            return new Json(null);
        }
    }

    Json at(String key) {
        return new Json(value instanceof Map<?, ?> map ? map.get(key) : null);
    }

    String text(String key) {
        Object found = at(key).value();
        return found instanceof String || found instanceof Number ? found.toString() : "";
    }

    long number(String key) {
        return at(key).value() instanceof Number number ? number.longValue() : 0;
    }

    List<Json> list(String key) {
        return at(key).value() instanceof List<?> list
                ? list.stream().map(Json::new).toList()
                : List.of();
    }
}
