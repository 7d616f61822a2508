package dev.greenlock.internal.files.importer;

import dev.greenlock.GreenlockException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A file in the {@code renewal} folder of certbot or Greenlock 2. */
final class RenewalConf {

    private static final Pattern LINE = Pattern.compile("\\s*(\\w+)\\s*=\\s*([^#]*)(#.*)?");

    private final Map<String, String> values = new HashMap<>();

    /** One that is missing or unreadable says nothing. */
    RenewalConf(Path file) {
        try {
            for (String line : SourceFiles.exists(file) ? SourceFiles.text(file).split("\n", -1) : new String[0]) {
                Matcher entry = LINE.matcher(line);
                if (entry.matches()) {
                    values.putIfAbsent(entry.group(1), entry.group(2).strip().replaceAll("^[\"']|[\"']$", ""));
                }
            }
        } catch (GreenlockException e) {
            Importer.log.warn(
                    Importer.PROPERTY + ": " + SourceFiles.reason(e) + ". Its certificate is judged without it.");
        }
    }

    /** Null also for Python's None, and for a placeholder that Greenlock 2 did not fill in. */
    @Nullable
    String get(String key) {
        String value = values.getOrDefault(key, "");
        return value.isEmpty() || value.equals("None") || value.startsWith(":") ? null : value;
    }

    /** The certbot plugin that answered dns-01, such as dns-cloudflare or manual; null if it was another challenge. */
    @Nullable
    String dnsPlugin() {
        String plugin = values.getOrDefault("authenticator", "").replaceFirst("^.*:", "");
        boolean dns = plugin.startsWith("dns-")
                || values.getOrDefault("pref_challs", "").startsWith("dns");
        return dns ? plugin : null;
    }

    boolean isFromGreenlock() {
        return values.containsKey("checkpoints");
    }
}
