package dev.greenlock.internal.dns.lookup;

import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads and writes the address of a DNS server. */
public final class HostPort {

    static final int DNS_PORT = 53;

    private static final Pattern WITH_PORT = Pattern.compile("(\\[[^]]*]|[^:]*):(\\d{1,5})");

    private HostPort() {}

    /** The host is left unresolved: a container's address may change while we run. */
    public static InetSocketAddress parse(String text, String property) {
        Matcher both = WITH_PORT.matcher(text.strip());
        boolean hasPort = both.matches();
        String host = Names.hostOrNull((hasPort ? both.group(1) : text.strip()).replaceAll("^\\[(.*)]$", "$1"));
        int port = hasPort ? Integer.parseInt(both.group(2)) : DNS_PORT;
        if (host == null || port < 1 || port > 65_535) {
            throw new SettingException(
                    property + " holds " + Printable.quote(text) + ", which is not the address of a DNS server.",
                    "Write host:port, such as 192.0.2.53:53 or [2001:db8::53]:53.");
        }
        return InetSocketAddress.createUnresolved(host, port);
    }

    public static String text(InetSocketAddress server) {
        String host = server.getHostString();
        return (host.contains(":") ? "[" + host + "]" : host) + ":" + server.getPort();
    }
}
