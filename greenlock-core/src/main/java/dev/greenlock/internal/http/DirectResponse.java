package dev.greenlock.internal.http;

import java.util.HashMap;
import java.util.Map;

/** A short response that the server sends as it is, in UTF-8 and with its length, bypassing the application. */
public record DirectResponse(int status, Map<String, String> headers, String body) {

    /** For a request that cannot wait any longer. */
    public static final DirectResponse BUSY =
            text(503, "Busy. Try again, or use https.\n").withHeader("Retry-After", "1");

    static DirectResponse text(int status, String body) {
        return new DirectResponse(status, Map.of("Content-Type", "text/plain", "Cache-Control", "no-store"), body);
    }

    DirectResponse withHeader(String name, String value) {
        Map<String, String> all = new HashMap<>(headers);
        all.put(name, value);
        return new DirectResponse(status, Map.copyOf(all), body);
    }
}
