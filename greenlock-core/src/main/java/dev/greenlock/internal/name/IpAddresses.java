package dev.greenlock.internal.name;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Address;

/** Reads IP address literals without ever asking a resolver. */
public final class IpAddresses {

    private static final Pattern ZERO_RUN = Pattern.compile("(?:^|:)0(?::0)+(?::|$)");

    private IpAddresses() {}

    /** Dotted decimal, or RFC 5952's short form; null if the text is no address. */
    static @Nullable String canonical(String text) {
        boolean bracketed = text.startsWith("[") && text.endsWith("]");
        InetAddress address = parse(bracketed ? text.substring(1, text.length() - 1) : text);
        return address == null ? null : shorten(address.getHostAddress());
    }

    /** Null if the text is no address, or has brackets or a zone. */
    public static @Nullable InetAddress parse(String literal) {
        if (literal.isEmpty() || !literal.chars().allMatch(c -> c == '.' || c == ':' || isHexDigit(c))) {
            return null;
        }
        byte[] bytes = Address.toByteArray(literal, literal.contains(":") ? Address.IPv6 : Address.IPv4);
        try {
            return bytes == null ? null : InetAddress.getByAddress(bytes);
        } catch (UnknownHostException e) {
            return null;
        }
    }

    private static boolean isHexDigit(int c) {
        return c < 128 && Character.digit(c, 16) >= 0;
    }

    private static String shorten(String address) {
        return ZERO_RUN.matcher(address)
                .results()
                .reduce((best, run) -> zeros(run.group()) > zeros(best.group()) ? run : best)
                .map(run -> address.substring(0, run.start()) + "::" + address.substring(run.end()))
                .orElse(address);
    }

    private static long zeros(String run) {
        return run.chars().filter(c -> c == '0').count();
    }
}
