package dev.greenlock.internal.diagnosis;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The value of an issue or issuewild record (RFC 8659, 4.2), with the parameters of RFC 8657. */
record CaaIssueValue(String text) {

    private static final Pattern PARAMETER = Pattern.compile("[a-zA-Z0-9-]+ *= *[!-~]*");

    String issuer() {
        return text.split(";", -1)[0].strip().toLowerCase(Locale.ROOT);
    }

    /** With none, any account may order; with several, no account may. */
    List<String> accountUris() {
        return valuesOf("accounturi");
    }

    boolean allows(String method) {
        return valuesOf("validationmethods").stream()
                .allMatch(list ->
                        Arrays.stream(list.split(",")).map(String::strip).anyMatch(method::equalsIgnoreCase));
    }

    /** A second validationmethods is in the grammar, but Let's Encrypt refuses it. */
    boolean isWellFormed() {
        return valuesOf("validationmethods").size() < 2
                && (parameters().toList().equals(List.of("")) || parameters().allMatch(PARAMETER.asMatchPredicate()));
    }

    private Stream<String> parameters() {
        return Arrays.stream(text.split(";", -1)).skip(1).map(String::strip);
    }

    private List<String> valuesOf(String tag) {
        return parameters()
                .map(parameter -> parameter.split("=", 2))
                .filter(pair -> pair.length == 2 && pair[0].strip().equalsIgnoreCase(tag))
                .map(pair -> pair[1].strip())
                .toList();
    }
}
