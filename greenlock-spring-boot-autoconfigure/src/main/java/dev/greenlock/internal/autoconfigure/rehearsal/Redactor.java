package dev.greenlock.internal.autoconfigure.rehearsal;

import dev.greenlock.internal.dns.catalog.ProviderCatalog;
import dev.greenlock.internal.dns.catalog.ProviderCatalog.SettingInfo;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;

/** Takes out of a message what must not be published. A DNS script, a provider or a CA may have said anything. */
final class Redactor {

    private static final String MASK = "***";

    /** To mask anything shorter would riddle the text, and show the secret by its gaps. */
    private static final int SHORTEST_SECRET = 6;

    /** Not only our own: a script or a DnsProvider bean has its credentials in the environment too. */
    private static final Pattern SECRET_NAME = Pattern.compile(".*(secret|token|passw|credential).*|.*(key|pass)");

    private static final Pattern URL_USER = Pattern.compile("(?<=://)[^/\\s]+(?=@)");
    private static final Pattern URL_QUERY = Pattern.compile("(://[^\\s?]+\\?)[^\\s'\"]+");
    private static final Pattern MAILBOX = Pattern.compile("[\\w.%+-]+(?=@[\\w-]+\\.)");

    /** A credential from elsewhere, such as a sites file, can be told only by its look: a long run with a digit in it. */
    private static final Pattern TOKEN = Pattern.compile("(?=[\\w+-]*\\d)[\\w+-]{24,}=*");

    private final List<String> secrets;

    private Redactor(List<String> secrets) {
        this.secrets = secrets;
    }

    static Redactor of(ConfigurableEnvironment environment) {
        List<String> ofProviders = ProviderCatalog.BY_NAME.values().stream()
                .flatMap(provider -> provider.settings().stream())
                .filter(SettingInfo::secret)
                .map(setting -> letters(setting.property()))
                .toList();
        return new Redactor(environment.getPropertySources().stream()
                .flatMap(source -> source instanceof EnumerablePropertySource<?> listed
                        ? Stream.of(listed.getPropertyNames())
                        : Stream.empty())
                .filter(name -> SECRET_NAME.matcher(letters(name)).matches() || ofProviders.contains(letters(name)))
                .flatMap(name -> values(environment, name))
                .map(value -> value.replaceAll("^[\\s'\"]+|[\\s'\"]+$", ""))
                .filter(value -> value.length() >= SHORTEST_SECRET)
                .distinct()
                // One secret may contain another.
                .sorted(Comparator.comparingInt(String::length).reversed())
                .toList());
    }

    /** A value may be a list. */
    private static Stream<String> values(ConfigurableEnvironment environment, String name) {
        try {
            String value = environment.getProperty(name, "");
            return Stream.concat(Stream.of(value), Stream.of(value.split(",")));
        } catch (RuntimeException unresolvable) {
            // Then nothing else has had its value either.
            return Stream.empty();
        }
    }

    private static String letters(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "");
    }

    /** For words that are not all ours. */
    String message(String text) {
        return TOKEN.matcher(fact(text)).replaceAll(MASK);
    }

    /** For our own words, in which a serial number or a long host name is no token. */
    String fact(String text) {
        String clean = text;
        for (String secret : secrets) {
            clean = clean.replace(secret, MASK);
        }
        clean = URL_USER.matcher(clean).replaceAll(MASK);
        clean = URL_QUERY.matcher(clean).replaceAll("$1" + MASK);
        return MAILBOX.matcher(clean).replaceAll(MASK);
    }
}
