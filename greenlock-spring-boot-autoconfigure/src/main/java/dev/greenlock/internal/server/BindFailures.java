package dev.greenlock.internal.server;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.net.InetAddress;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Says why a port could not be opened, and what to do. */
public final class BindFailures {

    private BindFailures() {}

    /** The result has no cause: given a BindException, Boot would report the HTTPS port, whichever port it was. */
    public static SettingException explain(String property, @Nullable InetAddress address, int port, Throwable error) {
        String message = Printable.cause(error);
        String reason = message.toLowerCase(Locale.ROOT);
        String problem = "Port " + port + " (" + property + ") could not be opened"
                + (address == null || address.isAnyLocalAddress() ? "" : " on " + address.getHostAddress()) + ": "
                + message + ".";
        String stop = "Stop the program that holds it (sudo ss -ltnp 'sport = :" + port + "' names it).";
        String allow =
                "Let Java bind low ports: sudo setcap cap_net_bind_service=+ep " + System.getProperty("java.home")
                        + "/bin/java (under systemd, AmbientCapabilities=CAP_NET_BIND_SERVICE).";
        String remedy;
        if (reason.contains("in use")) {
            remedy = stop + otherPort(property);
        } else if (reason.contains("denied") || reason.contains("permitted")) {
            remedy = allow + otherPort(property);
        } else if (reason.contains("assign")) {
            remedy = "Set " + property.replaceFirst("(greenlock\\.http|server)\\.port", "server.address")
                    + " to an address of this machine, or leave it unset.";
        } else {
            // The system may say it in another language.
            remedy = stop + " Or, if the port is free: " + allow + otherPort(property);
        }
        return new SettingException(problem, remedy);
    }

    private static String otherPort(String property) {
        return switch (property) {
            case PlainPort.PROPERTY ->
                " Or set greenlock.http.port=8080 and map public port 80 to it (docker run -p 80:8080, or a"
                        + " firewall rule). Or do without it: greenlock.http.port=-1 and greenlock.challenges=tls-alpn-01.";
            case "server.port" ->
                " Or set server.port=8443 and map public port 443 to it (docker run -p 443:8443, or a firewall rule).";
            default -> " Or set " + property + " to another port.";
        };
    }
}
