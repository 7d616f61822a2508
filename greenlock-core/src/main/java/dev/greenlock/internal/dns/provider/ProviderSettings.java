package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.catalog.ProviderCatalog;
import dev.greenlock.internal.dns.catalog.ProviderCatalog.ProviderInfo;
import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One provider's settings, by their names under {@code greenlock.dns.<provider>}. A blank value is no value. */
public final class ProviderSettings {

    private final @Nullable ProviderInfo info;
    private final Map<String, String> values;
    private final UnaryOperator<String> label;

    private ProviderSettings(String provider, Map<String, String> values, UnaryOperator<String> label) {
        this.info = ProviderCatalog.BY_NAME.get(provider);
        this.values = Map.copyOf(values);
        this.label = label;
    }

    public static ProviderSettings ofProperties(String provider, Map<String, String> values) {
        return new ProviderSettings(provider, values, key -> "greenlock.dns." + provider + "." + key);
    }

    static ProviderSettings ofModule(String provider, Map<String, String> values) {
        return new ProviderSettings(provider, values, key -> "'" + key + "' of the " + provider + " DNS module");
    }

    /** What the user calls a setting. */
    String label(String key) {
        return label.apply(key);
    }

    @Nullable
    String find(String key) {
        String value = values.get(declared(key));
        return value == null || value.isBlank() ? null : value.strip();
    }

    /** A setting that the provider's annotation lacks is never bound. This lets the provider's own test notice. */
    private String declared(String key) {
        if (info != null
                && info.settings().stream().noneMatch(setting -> setting.name().equals(key))) {
            throw new IllegalStateException(info.className() + " reads " + key + ", for which it has no @Setting.");
        }
        return key;
    }

    /** @param what completes "Set it to" */
    String require(String key, String what) {
        String value = find(key);
        if (value == null) {
            throw new SettingException(label(key) + " is not set.", "Set it to " + what + ".");
        }
        return value;
    }

    /** A value bound for an HTTP header. It is never repeated in a message. */
    String credential(String key, String what) {
        String value = require(key, what);
        if (value.startsWith("${")) {
            throw new SettingException(
                    label(key) + " holds a placeholder that nothing filled in.",
                    "Set the environment variable or property that it names.");
        }
        if (!value.chars().allMatch(c -> c > ' ' && c < 127)) {
            throw new SettingException(
                    label(key) + " holds a space, a line break or a character that is not ASCII.",
                    "Set it to " + what + ", and nothing else.");
        }
        return value;
    }

    /** The entries {@code key[0]}, {@code key[1]} and so on, as they are. */
    List<String> list(String key) {
        List<String> entries = new ArrayList<>();
        while (values.containsKey(declared(key) + "[" + entries.size() + "]")) {
            entries.add(values.get(key + "[" + entries.size() + "]"));
        }
        return entries;
    }

    /** @param key holds an ISO-8601 duration */
    Duration duration(String key, Duration defaultValue) {
        String value = find(key);
        try {
            Duration time = value == null ? defaultValue : Duration.parse(value);
            if (time.compareTo(Duration.ZERO) > 0 && time.compareTo(Duration.ofDays(1)) <= 0) {
                return time;
            }
        } catch (DateTimeParseException e) {
            // Reported below, like a time that is out of range.
        }
        throw new SettingException(
                label(key) + " is " + Printable.quote(String.valueOf(value))
                        + ", which is not a time between zero and a day.",
                "Set it to a time such as " + Deadline.text(defaultValue) + ".");
    }

    /** The API's base URL, with no slash at its end. */
    String endpoint(String defaultValue) {
        String value = find("endpoint");
        String url = baseUrl(value == null ? defaultValue : value);
        if (url == null) {
            // Without the value, which may hold a password.
            throw new SettingException(
                    label("endpoint") + " is not an http or https URL without user name and query.",
                    "Remove it, or write it like " + defaultValue + ".");
        }
        return url;
    }

    /** The text with no slash at its end, or null if it cannot be an API's base URL. */
    static @Nullable String baseUrl(String text) {
        try {
            URI url = new URI(text);
            if (("https".equals(url.getScheme()) || "http".equals(url.getScheme()))
                    && url.getHost() != null
                    && url.getPort() <= 65_535
                    && url.getRawUserInfo() == null
                    && url.getRawQuery() == null
                    && url.getRawFragment() == null) {
                return url.toString().replaceAll("/+$", "");
            }
            return null;
        } catch (URISyntaxException e) {
            return null;
        }
    }
}
