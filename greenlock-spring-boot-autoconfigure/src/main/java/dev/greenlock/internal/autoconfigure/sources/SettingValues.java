package dev.greenlock.internal.autoconfigure.sources;

import dev.greenlock.internal.autoconfigure.sources.KnownSettings.Known;
import dev.greenlock.internal.files.FileLocation;
import dev.greenlock.internal.name.Mojibake;
import dev.greenlock.internal.support.SettingException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.PropertySourcesPlaceholdersResolver;
import org.springframework.core.env.PropertySources;

/** Reads a value as it was meant: without the quotes and comments that its format left in, and in its real encoding. */
final class SettingValues {

    private static final String STORE_FOLDER = "greenlock.store.directory";
    private static final String REDIS_PREFIX = "greenlock.store.redis.key-prefix";

    private static final String QUOTES = "\"'\u201C\u201D\u2018\u2019";
    private static final String BLANK = "[\\s\\h\\uFEFF\\u200B]";
    private static final Pattern BLANK_ENDS = Pattern.compile("^" + BLANK + "+|(?<!" + BLANK + ")" + BLANK + "+$");
    /** No quote of the same kind may stand inside: {@code "a","b"} is not one quoted value. */
    private static final Pattern QUOTED =
            Pattern.compile("(?:\"([^\"]*)\"|'([^']*)'|\u201C([^\u201D]*)\u201D|\u2018([^\u2019]*)\u2019)(?:\\h+#.*)?");

    private static final Pattern COMMENTED = Pattern.compile("([^\\n]*?\\S)\\h+#.*");
    /** Not an IPv6 address. */
    private static final Pattern BRACKETED = Pattern.compile("\\[(?![\\p{XDigit}.]*:[\\p{XDigit}.]*:)(.*)]");

    private final PropertySources sources;
    private final Consumer<String> warnings;

    SettingValues(PropertySources sources, Consumer<String> warnings) {
        this.sources = sources;
        this.warnings = warnings;
    }

    /** Null if Boot will read the value rightly as it is. */
    @Nullable
    String repair(GivenSetting given) {
        Known known = given.known();
        if (known == null || !(given.value() instanceof CharSequence)) {
            return null;
        }
        String raw = given.value().toString();
        try {
            String literal = resolve(raw, UnaryOperator.identity());
            String meant = meant(given, known, raw, literal);
            return meant.equals(literal) ? null : meant;
        } catch (RuntimeException badPlaceholder) {
            // Binding reports it, without the value.
            return null;
        }
    }

    private String meant(GivenSetting given, Known known, String raw, String literal) {
        // Another prefix is another store, and a password may be anything.
        boolean prefix = known.pattern().equals(REDIS_PREFIX);
        if (prefix
                || (known.pattern().startsWith("greenlock.sites")
                        && known.pattern().endsWith("password"))) {
            if (QUOTED.matcher(trim(literal)).matches()) {
                warn(
                        given,
                        "has quotes around it, which count as part of it. Remove them if they are not meant"
                                + (prefix ? ", but rename the keys in Redis too." : "."));
            }
            return prefix ? literal : resolve(Mojibake.repair(raw), Mojibake::repair);
        }
        // A program's arguments may hold anything, a script for one.
        boolean arguments = known.pattern().startsWith("greenlock.dns.exec.command");
        UnaryOperator<String> clean = text -> arguments ? unquote(text) : unquote(uncomment(text));
        String text = clean.apply(resolve(Mojibake.repair(raw), part -> unquote(Mojibake.repair(part))));
        if (known.commaSeparated()) {
            Matcher array = BRACKETED.matcher(text);
            text = Stream.of((array.matches() ? array.group(1) : text).split(",", -1))
                    .map(entry -> unquote(entry).equals(trim(entry)) ? entry : unquote(entry))
                    .collect(Collectors.joining(","));
        }
        if (!text.equals(trim(literal)) && namesOtherFile(literal, text)) {
            if (known.pattern().equals(STORE_FOLDER)) {
                warn(
                        given,
                        "is used letter for letter, with any quotes, since that folder exists: "
                                + FileLocation.of(given.name(), FileLocation.path(given.name(), literal))
                                + ". To use the folder that was meant, move this one there.");
            }
            return literal;
        }
        if (!arguments && hasLoneQuote(text)) {
            warn(given, "has a quote at one end only, which counts as part of it. Remove it.");
        }
        if (text.contains("\uFFFD")) {
            warn(
                    given,
                    "has a letter that was lost in decoding. Save it as UTF-8 and, for a variable or an argument,"
                            + " start Java with LANG=C.UTF-8.");
        }
        return text;
    }

    /** A placeholder's own value may be quoted: {@code ${HOME_DIR}/certificates}. */
    private String resolve(String text, UnaryOperator<String> eachPart) {
        return String.valueOf(
                new PropertySourcesPlaceholdersResolver(sources) {
                    @Override
                    protected @Nullable String resolvePlaceholder(String placeholder) {
                        String part = super.resolvePlaceholder(placeholder);
                        return part == null ? null : eachPart.apply(part);
                    }
                }.resolvePlaceholders(text));
    }

    /** What an earlier start wrote under the literal name must stay in use. */
    private static boolean namesOtherFile(String literal, String meant) {
        try {
            Path file = FileLocation.path("", literal);
            return Files.exists(file) && (meant.isEmpty() || !file.equals(FileLocation.path("", meant)));
        } catch (SettingException noPath) {
            return false;
        }
    }

    private static String unquote(String text) {
        Matcher quoted = QUOTED.matcher(trim(text));
        if (quoted.matches()) {
            for (int kind = 1; kind <= quoted.groupCount(); kind++) {
                if (quoted.group(kind) != null) {
                    return quoted.group(kind);
                }
            }
        }
        return text;
    }

    /** Neither a properties file nor Docker's env file has comments at the end of a line. */
    private static String uncomment(String text) {
        String trimmed = trim(text);
        Matcher commented = COMMENTED.matcher(trimmed);
        return commented.matches() && !QUOTED.matcher(trimmed).matches() ? commented.group(1) : trimmed;
    }

    private static boolean hasLoneQuote(String text) {
        return !text.isEmpty()
                && (QUOTES.indexOf(text.charAt(0)) >= 0) != (QUOTES.indexOf(text.charAt(text.length() - 1)) >= 0);
    }

    private static String trim(String text) {
        return BLANK_ENDS.matcher(text).replaceAll("");
    }

    private void warn(GivenSetting given, String fault) {
        warnings.accept(given.name() + " (" + given.place() + ") " + fault);
    }
}
