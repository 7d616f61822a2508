package dev.greenlock.internal.tls;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Finds the ClientHello in a connection's first bytes, however they are cut into packets and records. Tomcat's own
 * reader sees only the first record. One reader serves one connection, and copies each byte once.
 */
public final class ClientHelloReader {

    /** The most bytes that a ClientHello may take on the wire, record headers included. */
    public static final int MAX_BYTES = 64 * 1024;

    /** JSSE's own limit on a handshake message. */
    static final int MAX_MESSAGE = 32 * 1024;

    private static final int MAX_RECORD = 16 * 1024;
    private static final int RECORD_HEADER = 5;
    private static final int MESSAGE_HEADER = 4;
    private static final int VERSION_AND_RANDOM = 34;
    private static final byte HANDSHAKE = 22;
    private static final byte CLIENT_HELLO = 1;
    private static final int SERVER_NAME = 0;
    private static final int ALPN = 16;
    private static final int SESSION_TICKET = 35;
    private static final int PRE_SHARED_KEY = 41;

    private static final byte[] USE_HTTPS = """
            HTTP/1.1 400 Bad Request\r
            Content-Type: text/plain\r
            Content-Length: 43\r
            Connection: close\r
            \r
            This port speaks HTTPS. Use https:// here.
            """.getBytes(US_ASCII);

    /** What the bytes so far are. */
    public enum Status {
        INCOMPLETE,
        COMPLETE,
        PLAIN_HTTP,
        MALFORMED
    }

    private byte[] message = {};
    private int filled;
    private int nextRecord;
    private @Nullable ClientHello hello;

    /** Looks at everything before the buffer's position, which is all that has arrived. Leaves the buffer as it is. */
    public Status read(ByteBuffer received) {
        int end = received.position();
        while (hello == null) {
            if (nextRecord < end && received.get(nextRecord) != HANDSHAKE) {
                byte first = received.get(0);
                return first >= 'A' && first <= 'Z' ? Status.PLAIN_HTTP : Status.MALFORMED;
            }
            int payload = nextRecord + RECORD_HEADER;
            if (payload > MAX_BYTES) {
                return Status.MALFORMED;
            }
            if (payload > end) {
                return Status.INCOMPLETE;
            }
            int length = Short.toUnsignedInt(received.getShort(payload - 2));
            if (received.get(nextRecord + 1) != 3
                    || length == 0
                    || length > MAX_RECORD
                    || payload + length > MAX_BYTES) {
                return Status.MALFORMED;
            }
            if (payload + length > end) {
                return Status.INCOMPLETE;
            }
            append(received, payload, length);
            if (!parseIfComplete()) {
                return Status.MALFORMED;
            }
        }
        return Status.COMPLETE;
    }

    /** The answer to {@link Status#PLAIN_HTTP}. */
    public static ByteBuffer useHttpsResponse() {
        return ByteBuffer.wrap(USE_HTTPS).asReadOnlyBuffer();
    }

    /** The hello, once {@link #read} has found it complete. */
    public ClientHello hello() {
        return Objects.requireNonNull(hello);
    }

    private void append(ByteBuffer received, int from, int length) {
        if (filled + length > message.length) {
            message = Arrays.copyOf(message, Math.max(filled + length, 2 * message.length));
        }
        received.get(from, message, filled, length);
        filled += length;
        nextRecord = from + length;
    }

    /** Parses the message if it is all there. False if it can never become a ClientHello. */
    private boolean parseIfComplete() {
        if (filled < MESSAGE_HEADER) {
            return true;
        }
        int length = ByteBuffer.wrap(message).getInt() & 0xFFFFFF;
        if (message[0] != CLIENT_HELLO || length > MAX_MESSAGE) {
            return false;
        }
        if (filled >= MESSAGE_HEADER + length) {
            try {
                hello = parse(ByteBuffer.wrap(message, MESSAGE_HEADER, length));
            } catch (BufferUnderflowException cutShort) {
                return false;
            }
            return hello != null;
        }
        return true;
    }

    private static @Nullable ClientHello parse(ByteBuffer body) {
        int length = body.remaining();
        take(body, VERSION_AND_RANDOM);
        vector8(body); // session id
        vector16(body); // cipher suites
        vector8(body); // compression methods
        ByteBuffer extensions = body.hasRemaining() ? vector16(body) : body;
        ByteBuffer names = null;
        ByteBuffer protocols = null;
        ByteBuffer ticket = null;
        while (extensions.hasRemaining()) {
            int type = Short.toUnsignedInt(extensions.getShort());
            ByteBuffer data = vector16(extensions);
            // Of two, the engine might go by the other one.
            if ((type == SERVER_NAME && names != null) || (type == ALPN && protocols != null)) {
                return null;
            } else if (type == SERVER_NAME) {
                names = vector16(data);
            } else if (type == ALPN) {
                protocols = vector16(data);
            } else if (type == SESSION_TICKET) {
                ticket = data;
            } else if (type == PRE_SHARED_KEY) {
                // The first identity, which is the only one that BoringSSL tries. This extension always comes last.
                ticket = vector16(vector16(data));
            }
        }
        String serverName = null;
        while (names != null && names.hasRemaining()) {
            boolean isHostName = names.get() == 0;
            ByteBuffer name = vector16(names);
            if (isHostName && serverName != null) {
                return null;
            } else if (isHostName) {
                serverName = text(name, UTF_8);
            }
        }
        List<String> offered = new ArrayList<>(2);
        while (protocols != null && protocols.hasRemaining()) {
            offered.add(text(vector8(protocols), ISO_8859_1));
        }
        return new ClientHello(serverName, offered, length, keyName(ticket));
    }

    private static @Nullable String keyName(@Nullable ByteBuffer ticket) {
        if (ticket == null || ticket.remaining() < TicketKey.BYTES) {
            return null;
        }
        byte[] name = new byte[TicketKey.BYTES];
        ticket.get(name);
        return HexFormat.of().formatHex(name);
    }

    private static ByteBuffer vector8(ByteBuffer from) {
        return take(from, Byte.toUnsignedInt(from.get()));
    }

    private static ByteBuffer vector16(ByteBuffer from) {
        return take(from, Short.toUnsignedInt(from.getShort()));
    }

    private static ByteBuffer take(ByteBuffer from, int length) {
        if (length > from.remaining()) {
            throw new BufferUnderflowException();
        }
        ByteBuffer part = from.slice(from.position(), length);
        from.position(from.position() + length);
        return part;
    }

    private static String text(ByteBuffer bytes, Charset charset) {
        byte[] copy = new byte[bytes.remaining()];
        bytes.get(copy);
        return new String(copy, charset);
    }
}
