package dev.greenlock.internal.http;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the first proxy says of a request. Spring's ForwardedHeaderFilter reads the same, but runs after us. */
final class ForwardedHeaders {

    private static final Pattern PROTO = Pattern.compile("(?i)(?:^|;)\\s*proto=\"?([^;\"]+)");
    private static final Pattern HOST = Pattern.compile("(?i)(?:^|;)\\s*host=\"?([^;\"]+)");

    private ForwardedHeaders() {}

    static boolean isHttps(RequestView request) {
        String scheme = value(request, PROTO, "X-Forwarded-Proto");
        return scheme == null
                ? "on".equalsIgnoreCase(first(request, "X-Forwarded-Ssl"))
                : scheme.equalsIgnoreCase("https") || scheme.equalsIgnoreCase("wss");
    }

    static @Nullable String host(RequestView request) {
        return value(request, HOST, "X-Forwarded-Host");
    }

    private static @Nullable String value(RequestView request, Pattern parameter, String otherHeader) {
        String forwarded = first(request, "Forwarded");
        Matcher found = parameter.matcher(forwarded == null ? "" : forwarded);
        return found.find() ? found.group(1).strip() : first(request, otherHeader);
    }

    private static @Nullable String first(RequestView request, String header) {
        String value = request.header(header);
        return value == null || value.isBlank() ? null : value.split(",", 2)[0].strip();
    }
}
