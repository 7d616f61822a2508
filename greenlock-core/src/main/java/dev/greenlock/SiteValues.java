package dev.greenlock;

import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Cleans and checks the free-text settings of a {@link Site}. */
final class SiteValues {

    private static final Pattern EMAIL = Pattern.compile("(?i:mailto:)?([A-Za-z0-9.!$&'*+/=_~-]{1,64})@([^@,\\s*]+)");
    private static final Pattern URL = Pattern.compile("[a-zA-Z][a-zA-Z0-9+.-]*:\\p{Graph}+");

    private SiteValues() {}

    static @Nullable String text(@Nullable String value) {
        if (value == null || value.isBlank()) {
            return null;
        }
        String text = value.strip();
        if (text.chars().anyMatch(Character::isISOControl)) {
            throw new IllegalArgumentException(Printable.quote(text) + " holds a control character. Remove it.");
        }
        return text;
    }

    static @Nullable String email(@Nullable String value) {
        String text = text(value);
        if (text == null) {
            return null;
        }
        Matcher address = EMAIL.matcher(text);
        String domain = address.matches() ? Names.hostOrNull(address.group(2)) : null;
        if (domain == null) {
            throw new IllegalArgumentException(Printable.quote(text)
                    + " is not an e-mail address. Give one address, such as ops@example.com, or none.");
        }
        return address.group(1) + "@" + domain;
    }

    static @Nullable String terms(@Nullable String value) {
        String text = text(value);
        if (text == null || URL.matcher(text).matches()) {
            return text;
        }
        return switch (text.toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on" -> "true";
            case "false", "no", "off" -> "false";
            default ->
                throw new IllegalArgumentException(Printable.quote(text)
                        + " is no answer to the CA's terms. Give true, or the URL of the terms that you agree to.");
        };
    }
}
