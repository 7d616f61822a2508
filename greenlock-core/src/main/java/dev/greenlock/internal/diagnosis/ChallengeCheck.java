package dev.greenlock.internal.diagnosis;

import dev.greenlock.internal.dns.lookup.Deadline;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.name.Printable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.channels.SocketChannel;
import java.nio.channels.UnsupportedAddressTypeException;
import java.nio.charset.StandardCharsets;
import java.security.SecureRandom;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Fetches an http-01 answer of our own through the public name, as the CA will. It uses a plain socket, since HTTP
 * clients would ask the system's resolver or a proxy, and it follows no redirect.
 */
final class ChallengeCheck {

    static final String NAME = "challenge";

    private static final String PATH = "/.well-known/acme-challenge/";
    private static final Duration TIME_PER_ADDRESS = Duration.ofSeconds(5);
    private static final int ADDRESSES_PER_FAMILY = 2;
    private static final int MAX_RESPONSE = 16 * 1024;
    private static final Pattern STATUS = Pattern.compile("HTTP/1\\.[01] (\\d{3})");
    private static final Pattern LOCATION = Pattern.compile("(?im)^location:(.*)$");
    private static final SecureRandom random = new SecureRandom();

    private final String name;
    private final int port;
    private final String token = randomText();
    private final String answer = token + "." + randomText();

    ChallengeCheck(String name, int port) {
        this.name = name;
        this.port = port;
    }

    /** @param trusted addresses that need not be tried; those that answer rightly are passed to {@code onReached} */
    @SuppressWarnings("try") // The answer is up for as long as the block runs.
    CheckResult run(
            DnsResolver resolver,
            Diagnoser.Probes probes,
            Predicate<InetAddress> trusted,
            Consumer<InetAddress> onReached)
            throws Exception {
        List<InetAddress> addresses = resolver.addresses(name);
        String url = "http://" + authority(name) + PATH;
        if (addresses.isEmpty()) {
            return CheckResult.warning(NAME, url + " was not tried: the name has no address. Add an A or AAAA record.");
        }
        List<InetAddress> toTry =
                firstOfEachFamily(addresses).stream().filter(trusted.negate()).toList();
        List<String> faults = new ArrayList<>();
        try (AutoCloseable up = toTry.isEmpty() ? null : probes.probe(name, token, answer)) {
            for (InetAddress address : toTry) {
                String fault = faultAt(address);
                if (fault != null) {
                    faults.add(authority(address.getHostAddress()) + " " + fault);
                } else {
                    onReached.accept(address);
                }
            }
        }
        return faults.isEmpty()
                ? CheckResult.ok(NAME, url + " reaches this application.")
                : CheckResult.warning(
                        NAME,
                        url + " did not reach this application: " + String.join("; ", faults)
                                + ". Point every A and AAAA record here, open port " + port
                                + ", and have any proxy pass that path on."
                                + " If this network cannot reach its own public address, ignore this.");
    }

    /** A name's owner chooses its addresses, and cloud hosts keep their credentials behind a link-local one. */
    static boolean mayConnectTo(InetAddress address) {
        return !address.isLinkLocalAddress() && !address.isMulticastAddress() && !address.isAnyLocalAddress();
    }

    private static List<InetAddress> firstOfEachFamily(List<InetAddress> addresses) {
        return Stream.of(4, 16)
                .flatMap(size -> addresses.stream()
                        .filter(address -> address.getAddress().length == size)
                        .limit(ADDRESSES_PER_FAMILY))
                .toList();
    }

    private @Nullable String faultAt(InetAddress address) {
        if (!mayConnectTo(address)) {
            return "is no address that a CA connects to";
        }
        String response;
        try {
            response = fetch(address);
        } catch (SocketTimeoutException e) {
            return "did not answer within " + Deadline.text(TIME_PER_ADDRESS);
        } catch (IOException | UnsupportedAddressTypeException e) {
            return "could not be reached (" + Printable.cause(e) + ")";
        }
        Matcher status = STATUS.matcher(response);
        if (!status.lookingAt()) {
            return "did not answer in HTTP";
        }
        if (status.group(1).equals("200")) {
            return response.contains(answer) ? null : "answered with other content";
        }
        Matcher location = LOCATION.matcher(response.split("\r\n\r\n", 2)[0]);
        return status.group(1).startsWith("3") && location.find()
                ? "redirects to " + Printable.quote(location.group(1).strip())
                        + ", which the CA follows but this check does not"
                : "answered with status " + status.group(1);
    }

    private String fetch(InetAddress address) throws IOException {
        Deadline deadline = Deadline.in(TIME_PER_ADDRESS);
        try (SocketChannel channel = SocketChannel.open()) {
            Socket socket = channel.socket();
            socket.connect(new InetSocketAddress(address, port), deadline.millis());
            String request = "GET " + PATH + token + " HTTP/1.1\r\nHost: " + authority(name)
                    + "\r\nUser-Agent: greenlock-diagnosis\r\nAccept: */*\r\nConnection: close\r\n\r\n";
            socket.getOutputStream().write(request.getBytes(StandardCharsets.US_ASCII));
            StringBuilder response = new StringBuilder();
            byte[] buffer = new byte[4096];
            while (response.length() < MAX_RESPONSE && response.indexOf(answer) < 0) {
                if (deadline.passed()) {
                    throw new SocketTimeoutException();
                }
                socket.setSoTimeout(deadline.millis());
                int count = socket.getInputStream().read(buffer);
                if (count < 0) {
                    break;
                }
                response.append(new String(buffer, 0, count, StandardCharsets.ISO_8859_1));
            }
            return response.toString();
        }
    }

    private String authority(String host) {
        return (host.contains(":") ? "[" + host + "]" : host) + (port == 80 ? "" : ":" + port);
    }

    private static String randomText() {
        byte[] bytes = new byte[32];
        random.nextBytes(bytes);
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }
}
