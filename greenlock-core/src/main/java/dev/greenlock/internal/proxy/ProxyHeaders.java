package dev.greenlock.internal.proxy;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.greenlock.internal.name.IpAddresses;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.proxy.ProxyDecision.Header;
import dev.greenlock.internal.proxy.ProxyDecision.Status;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The two formats of HAProxy's proxy-protocol.txt. Each method takes a connection's bytes from index 0 to the limit. */
final class ProxyHeaders {

    private static final byte[] V1 = "PROXY ".getBytes(ISO_8859_1);
    private static final int V1_MAX_BYTES = 107;
    private static final Pattern V1_TCP =
            Pattern.compile("PROXY TCP([46]) (\\S+) (\\S+) (0|[1-9]\\d{0,4}) (0|[1-9]\\d{0,4})");
    private static final int LAST_PORT = 65_535;

    private static final byte[] V2 = "\r\n\r\n\0\r\nQUIT\n".getBytes(ISO_8859_1);
    private static final int V2_FIXED_BYTES = 16;
    private static final int V2_LOCAL = 0x20;
    private static final int V2_PROXY = 0x21;
    private static final int TCP_OVER_IPV4 = 0x11;
    private static final int TCP_OVER_IPV6 = 0x21;
    private static final int LAST_FAMILY = 3;
    private static final int LAST_TRANSPORT = 2;

    private ProxyHeaders() {}

    /** Whether the bytes agree with either signature as far as they go. */
    static boolean mayBegin(ByteBuffer bytes) {
        return agrees(bytes, V1) || agrees(bytes, V2);
    }

    /** For bytes that {@link #mayBegin} a header. */
    static boolean hasSignature(ByteBuffer bytes) {
        return bytes.limit() >= (agrees(bytes, V1) ? V1.length : V2.length);
    }

    /** For bytes that {@link #hasSignature have a signature}. Returns the header, or {@code INCOMPLETE}. */
    static ProxyDecision parse(ByteBuffer bytes) throws ProtocolException {
        return bytes.get(0) == V1[0] ? version1(bytes) : version2(bytes);
    }

    private static boolean agrees(ByteBuffer bytes, byte[] signature) {
        for (int i = 0; i < Math.min(bytes.limit(), signature.length); i++) {
            if (bytes.get(i) != signature[i]) {
                return false;
            }
        }
        return true;
    }

    private static ProxyDecision version1(ByteBuffer bytes) throws ProtocolException {
        String text = new String(copy(bytes, 0, Math.min(bytes.limit(), V1_MAX_BYTES)), ISO_8859_1);
        int length = text.indexOf('\n') + 1;
        if (length == 0) {
            if (text.length() == V1_MAX_BYTES) {
                throw new ProtocolException("its line is longer than " + V1_MAX_BYTES + " bytes");
            }
            return Status.INCOMPLETE;
        }
        if (text.charAt(length - 2) != '\r') {
            throw new ProtocolException("its line does not end in CRLF");
        }
        String line = text.substring(0, length - 2);
        if (line.equals("PROXY UNKNOWN") || line.startsWith("PROXY UNKNOWN ")) {
            return new Header(length, null, null);
        }
        Matcher tcp = V1_TCP.matcher(line);
        if (!tcp.matches()) {
            throw new ProtocolException(Printable.quote(line) + " is not a protocol, two addresses and two ports");
        }
        return new Header(
                length,
                endpoint(tcp.group(1), tcp.group(2), tcp.group(4)),
                endpoint(tcp.group(1), tcp.group(3), tcp.group(5)));
    }

    private static InetSocketAddress endpoint(String version, String host, String port) throws ProtocolException {
        InetAddress address = IpAddresses.parse(host);
        if (address == null || host.contains(":") != version.equals("6")) {
            throw new ProtocolException(Printable.quote(host) + " is not an IPv" + version + " address");
        }
        int number = Integer.parseInt(port);
        if (number > LAST_PORT) {
            throw new ProtocolException(port + " is not a port");
        }
        return new InetSocketAddress(address, number);
    }

    private static ProxyDecision version2(ByteBuffer bytes) throws ProtocolException {
        if (bytes.limit() < V2_FIXED_BYTES) {
            return Status.INCOMPLETE;
        }
        int command = Byte.toUnsignedInt(bytes.get(12));
        int protocol = Byte.toUnsignedInt(bytes.get(13));
        int length = V2_FIXED_BYTES + Short.toUnsignedInt(bytes.getShort(14));
        if (command != V2_LOCAL && command != V2_PROXY) {
            throw new ProtocolException("its version and command are 0x%02x".formatted(command));
        }
        if (command == V2_PROXY && (protocol >> 4 > LAST_FAMILY || (protocol & 0xf) > LAST_TRANSPORT)) {
            throw new ProtocolException("its address family and transport are 0x%02x".formatted(protocol));
        }
        if (length > ProxyProtocol.MAX_BYTES) {
            throw new ProtocolException("it has " + length + " bytes, and the limit is " + ProxyProtocol.MAX_BYTES);
        }
        if (bytes.limit() < length) {
            return Status.INCOMPLETE;
        }
        if (command == V2_LOCAL || (protocol != TCP_OVER_IPV4 && protocol != TCP_OVER_IPV6)) {
            return new Header(length, null, null);
        }
        int size = protocol == TCP_OVER_IPV4 ? 4 : 16;
        int ports = V2_FIXED_BYTES + 2 * size;
        if (length < ports + 2 * Short.BYTES) {
            throw new ProtocolException("it is too short for its addresses");
        }
        // Whatever follows the ports is TLVs, of which we need none.
        return new Header(
                length,
                endpoint(copy(bytes, V2_FIXED_BYTES, size), bytes.getShort(ports)),
                endpoint(copy(bytes, V2_FIXED_BYTES + size, size), bytes.getShort(ports + Short.BYTES)));
    }

    private static InetSocketAddress endpoint(byte[] address, short port) {
        try {
            return new InetSocketAddress(InetAddress.getByAddress(address), Short.toUnsignedInt(port));
        } catch (UnknownHostException wrongLength) {
            throw new IllegalStateException(wrongLength);
        }
    }

    private static byte[] copy(ByteBuffer bytes, int from, int length) {
        byte[] copy = new byte[length];
        bytes.get(from, copy);
        return copy;
    }
}
