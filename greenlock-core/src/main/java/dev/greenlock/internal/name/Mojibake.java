package dev.greenlock.internal.name;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** UTF-8 that was read as ISO-8859-1, as Java and Spring Boot read a properties file. */
public final class Mojibake {

    /** A letter and then symbols or control characters, which no real name has. */
    private static final Pattern SEQUENCE =
            Pattern.compile("[\\xC2-\\xDF][\\x80-\\xBF]|[\\xE0-\\xEF][\\x80-\\xBF]{2}|[\\xF0-\\xF4][\\x80-\\xBF]{3}");

    /** Symbols, or a label of nothing but accented letters, which is how Cyrillic or Greek comes out. */
    private static final Pattern CODE_PAGE = Pattern.compile(
            "[\\x80-\\x9F\\xA1-\\xAC\\xAE-\\xB6\\xB8-\\xBF]|(?<![a-zA-Z\\xC0-\\xFF])[\\xC0-\\xFF]{4,}+(?![a-zA-Z])");

    private Mojibake() {}

    /** Whether host names that were read as ISO-8859-1 are plainly in a third encoding. Which one cannot be told. */
    public static boolean looksLikeAnotherCodePage(String names) {
        return repair(names).equals(names) && CODE_PAGE.matcher(names).find();
    }

    /** The text as it was written, also where it was misread twice. Any other text stays as it is. */
    public static String repair(String text) {
        String repaired = SEQUENCE.matcher(text).replaceAll(found -> {
            String letter = new String(found.group().getBytes(ISO_8859_1), UTF_8);
            return Matcher.quoteReplacement(letter.contains("\uFFFD") ? found.group() : letter);
        });
        return repaired.equals(text) ? text : repair(repaired);
    }
}
