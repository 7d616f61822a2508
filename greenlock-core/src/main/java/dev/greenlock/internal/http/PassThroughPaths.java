package dev.greenlock.internal.http;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.util.List;
import java.util.regex.Pattern;

/** The paths that the plain port passes to the application, whatever the host: a load balancer probes by address. */
public final class PassThroughPaths {

    /** With no escape, parameter or dot segment, so that the server cannot take it for another path than we did. */
    private static final Pattern PLAIN = Pattern.compile("(/(?!\\.)[\\w.~-]++)*+/?");

    private static final String BELOW = "/**";

    private final List<String> patterns;

    public PassThroughPaths(List<String> patterns) {
        this.patterns = patterns.stream()
                .map(String::strip)
                .filter(pattern -> !pattern.isEmpty())
                .toList();
        for (String pattern : this.patterns) {
            String path = pattern.endsWith(BELOW) ? pattern.substring(0, pattern.length() - BELOW.length()) : pattern;
            if (path.isEmpty() || !PLAIN.matcher(path).matches()) {
                throw new SettingException(
                        "greenlock.http.pass-through has " + Printable.quote(pattern)
                                + ", which is not a path below the root.",
                        "Give a whole path such as /healthz, or one that ends in /** for all below it. To pass every request, set greenlock.http.redirect=false.");
            }
        }
    }

    boolean contains(String path) {
        return patterns.stream()
                        .anyMatch(pattern -> pattern.endsWith(BELOW)
                                ? (path + "/").startsWith(pattern.substring(0, pattern.length() - 2))
                                : pattern.equals(path))
                && PLAIN.matcher(path).matches();
    }
}
