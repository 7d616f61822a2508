package dev.greenlock.internal.name;

import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Turns names as people and clients send them into one clean form: a lower-case ASCII host name, {@code *.} and a host
 * name, or an IP address. A clean name holds only {@code [a-z0-9.*:-]}.
 */
public final class Names {

    private static final int MAX_NAME = 253;
    private static final int MAX_LABEL = 63;
    private static final int MAX_INPUT = 2048;
    private static final int SAN_DNS = 2;
    private static final int SAN_IP = 7;
    private static final Pattern BLANK_ENDS = Pattern.compile("^[\\s\\h\\uFEFF\\u200B]+|[\\s\\h\\uFEFF\\u200B]+$");

    private Names() {}

    /** The clean form. Throws {@link IllegalArgumentException} with the value, the fault and the fix. */
    public static String normalize(String input) {
        Reading reading = read(input);
        if (reading.name() == null) {
            throw new IllegalArgumentException(Printable.quote(input) + " is not a valid name: " + reading.fault());
        }
        return reading.name();
    }

    public static @Nullable String normalizeOrNull(String input) {
        return read(input).name();
    }

    /** The clean form of a name that a client may ask for, which a wildcard is not. */
    public static @Nullable String hostOrNull(String input) {
        String name = normalizeOrNull(input);
        return name == null || isWildcard(name) ? null : name;
    }

    /** Cleans a list whose entries may be empty, repeated, or lists with commas themselves. Never returns none. */
    public static List<String> normalizeAll(Collection<String> inputs) {
        Set<String> names = new LinkedHashSet<>();
        for (String input : inputs) {
            for (String entry : input.split(",")) {
                if (!trim(entry).isEmpty()) {
                    names.add(normalize(entry));
                }
            }
        }
        if (names.isEmpty()) {
            throw new IllegalArgumentException("No name is given. Give at least one, such as example.com.");
        }
        return List.copyOf(names);
    }

    /** The valid names among a certificate's SANs. The common name counts for nothing, as in browsers. */
    public static List<String> of(X509Certificate certificate) {
        Collection<List<?>> entries;
        try {
            entries = certificate.getSubjectAlternativeNames();
        } catch (CertificateParsingException e) {
            return List.of();
        }
        Set<String> names = new LinkedHashSet<>();
        for (List<?> entry : entries == null ? List.<List<?>>of() : entries) {
            boolean wanted = entry.get(0) instanceof Integer type && (type == SAN_DNS || type == SAN_IP);
            String name = wanted ? normalizeOrNull(String.valueOf(entry.get(1))) : null;
            if (name != null) {
                names.add(name);
            }
        }
        return List.copyOf(names);
    }

    public static boolean isWildcard(String clean) {
        return clean.startsWith("*.");
    }

    public static boolean isIpAddress(String clean) {
        return clean.indexOf(':') >= 0 || isNumber(clean.substring(clean.lastIndexOf('.') + 1));
    }

    /** {@code example.com} for {@code *.example.com}; any other name as it is. */
    public static String withoutWildcard(String clean) {
        return isWildcard(clean) ? clean.substring(2) : clean;
    }

    /** The wildcard that matches a clean name, or null where none may. */
    public static @Nullable String wildcardOf(String clean) {
        int dot = clean.indexOf('.');
        if (dot < 0 || isIpAddress(clean)) {
            return null;
        }
        String wildcard = "*" + clean.substring(dot);
        return isTooWide(wildcard) ? null : wildcard;
    }

    /** Whether a certificate with these names is valid for the name. */
    public static boolean covers(Collection<String> names, String clean) {
        if (names.contains(clean)) {
            return true;
        }
        String wildcard = wildcardOf(clean);
        return wildcard != null && names.contains(wildcard);
    }

    private record Reading(@Nullable String name, String fault) {
        static Reading invalid(String fault) {
            return new Reading(null, fault);
        }
    }

    private static Reading read(String input) {
        if (input.length() > MAX_INPUT) {
            return Reading.invalid("it is longer than " + MAX_NAME + " characters. Use a shorter name.");
        }
        String text = trim(input);
        String address = IpAddresses.canonical(text);
        if (address != null) {
            return new Reading(address, "");
        }
        boolean plain = text.chars().allMatch(c -> c < 128);
        // A garbled name is often a valid one, but someone else's.
        if (!plain && !Mojibake.repair(text).equals(text)) {
            return Reading.invalid("it is UTF-8 that was read as ISO-8859-1. Read it as UTF-8, or give its xn-- form.");
        }
        if (text.contains("\uFFFD")) {
            return Reading.invalid("a letter was lost in decoding. Save and read it as UTF-8, or give its xn-- form.");
        }
        String name = plain ? text.toLowerCase(Locale.ROOT) : text;
        if (!plain || name.contains("xn--")) {
            name = Uts46.toAscii(name);
            if (name == null) {
                return Reading.invalid("browsers do not accept it as an international name. Check its spelling.");
            }
        }
        name = name.endsWith(".") ? name.substring(0, name.length() - 1) : name;
        String fault = fault(name);
        return fault == null ? new Reading(name, "") : Reading.invalid(fault);
    }

    private static @Nullable String fault(String name) {
        if (name.isEmpty()) {
            return "it is empty. Give a name such as example.com.";
        }
        if (name.indexOf('/') >= 0) {
            return "it is a URL or has a path. Give the host name alone, such as example.com.";
        }
        if (name.indexOf(':') >= 0) {
            return "it has a port. Give the host name alone; the HTTPS port is server.port.";
        }
        if (name.length() > MAX_NAME) {
            return "it is longer than " + MAX_NAME + " characters. Use a shorter name.";
        }
        if (isWildcard(name) && isTooWide(name)) {
            return "a wildcard cannot cover a whole top-level domain. Write it like *.example.com.";
        }
        for (String label : withoutWildcard(name).split("\\.", -1)) {
            String fault = labelFault(label);
            if (fault != null) {
                return fault;
            }
        }
        return isIpAddress(name) ? "it ends in a number but is no IP address. Check its spelling." : null;
    }

    private static @Nullable String labelFault(String label) {
        if (label.isEmpty()) {
            return "it has an empty label. Remove the extra dot.";
        }
        if (label.length() > MAX_LABEL) {
            return "a label is longer than " + MAX_LABEL + " characters. Shorten it.";
        }
        for (int i = 0; i < label.length(); i++) {
            char c = label.charAt(i);
            if ((c < 'a' || c > 'z') && (c < '0' || c > '9') && c != '-') {
                return switch (c) {
                    case '_' -> "CAs do not issue for names with an underscore. Use a hyphen.";
                    case '*' -> "a star may only be the whole first label. Write it like *.example.com.";
                    case ' ', ';' ->
                        "it holds a space or a semicolon. Remove it or, in a list, separate names with commas.";
                    default -> "it holds " + Printable.quote(String.valueOf(c)) + ". Use letters, digits and hyphens.";
                };
            }
        }
        return label.startsWith("-") || label.endsWith("-") ? "a label starts or ends with a hyphen. Remove it." : null;
    }

    /** Clients refuse {@code *.com}, and {@code *.localhost} with it. */
    private static boolean isTooWide(String wildcard) {
        return wildcard.indexOf('.', 2) < 0;
    }

    private static boolean isNumber(String label) {
        return !label.isEmpty() && label.chars().allMatch(c -> c >= '0' && c <= '9');
    }

    private static String trim(String text) {
        // Nearly every name has nothing to trim, and the pattern is tried at each of its characters.
        if (!text.isEmpty() && isVisibleAscii(text.charAt(0)) && isVisibleAscii(text.charAt(text.length() - 1))) {
            return text;
        }
        return BLANK_ENDS.matcher(text).replaceAll("");
    }

    private static boolean isVisibleAscii(char c) {
        return c > ' ' && c < 127;
    }
}
