package dev.greenlock.internal.files.importer;

import dev.greenlock.GreenlockException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Lines of {@code name = value}: a renewal file of certbot's or Greenlock 2's, or acme.sh's settings. */
final class ConfFile {

    private static final Pattern LINE =
            Pattern.compile("\\h*(?:export\\h+)?(\\w+)\\h*=\\h*('[^']*'|\"[^\"]*\"|[^#]*)\\h*(#.*)?");

    private final Map<String, String> values = new HashMap<>();

    /** One that is missing or unreadable says nothing. */
    ConfFile(Path file) {
        try {
            for (String line : SourceFiles.exists(file) ? SourceFiles.text(file).split("\n", -1) : new String[0]) {
                Matcher entry = LINE.matcher(line);
                if (entry.matches()) {
                    values.putIfAbsent(entry.group(1), entry.group(2).strip().replaceAll("^[\"']|[\"']$", ""));
                }
            }
        } catch (GreenlockException e) {
            Importer.log.warn(Importer.PROPERTY + ": " + SourceFiles.reason(e) + ". The import goes on without it.");
        }
    }

    /** Null also for Python's None, and for a placeholder that Greenlock 2 did not fill in. */
    @Nullable
    String get(String key) {
        String value = values.getOrDefault(key, "");
        return value.isEmpty() || value.equals("None") || value.startsWith(":") ? null : value;
    }

    boolean has(String key) {
        return values.containsKey(key);
    }
}
