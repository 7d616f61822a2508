package dev.greenlock.internal.dns.provider;

import java.util.List;
import java.util.Map;
import org.jose4j.json.JsonUtil;
import org.jose4j.lang.JoseException;
import org.jspecify.annotations.Nullable;

/** A value in an API's answer. What is absent, or of another type than asked for, reads as empty. */
record ApiJson(@Nullable Object value) {

    static ApiJson parse(String text) {
        try {
            return new ApiJson(JsonUtil.parseJson(text));
        } catch (JoseException | RuntimeException notJson) {
            return new ApiJson(null);
        }
    }

    ApiJson at(String key) {
        return new ApiJson(value instanceof Map<?, ?> map ? map.get(key) : null);
    }

    String text(String key) {
        Object found = at(key).value();
        return found instanceof String || found instanceof Number ? found.toString() : "";
    }

    long number(String key) {
        return at(key).value() instanceof Number number ? number.longValue() : 0;
    }

    List<ApiJson> list(String key) {
        return at(key).value() instanceof List<?> list
                ? list.stream().map(ApiJson::new).toList()
                : List.of();
    }
}
