package dev.greenlock.internal.name;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** Finds the domain that someone registered, by the Public Suffix List: CAs count certificates by it. */
public final class RegisteredDomains {

    private static final Set<String> RULES = load();

    private RegisteredDomains() {}

    /** {@code example.co.uk} for {@code *.shop.example.co.uk}. An address or a public suffix is its own. */
    public static String of(String clean) {
        String name = Names.withoutWildcard(clean);
        if (Names.isIpAddress(name)) {
            return name;
        }
        String registered = name;
        for (String suffix = name; suffix.indexOf('.') >= 0; ) {
            String parent = suffix.substring(suffix.indexOf('.') + 1);
            if (RULES.contains("!" + suffix)) {
                return suffix;
            }
            if (RULES.contains(suffix) || RULES.contains("*." + parent)) {
                break;
            }
            registered = suffix;
            suffix = parent;
        }
        return registered;
    }

    private static Set<String> load() {
        InputStream list = RegisteredDomains.class.getResourceAsStream("effective_tld_names.dat");
        try (BufferedReader reader =
                new BufferedReader(new InputStreamReader(Objects.requireNonNull(list), StandardCharsets.UTF_8))) {
            return reader.lines()
                    .map(String::strip)
                    .filter(line -> !line.isEmpty() && !line.startsWith("//"))
                    .map(RegisteredDomains::toAscii)
                    .collect(Collectors.toUnmodifiableSet());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String toAscii(String rule) {
        return rule.chars().allMatch(c -> c < 128) ? rule : Objects.requireNonNullElse(Uts46.toAscii(rule), rule);
    }
}
