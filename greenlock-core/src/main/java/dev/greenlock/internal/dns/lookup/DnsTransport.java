package dev.greenlock.internal.dns.lookup;

import dev.greenlock.internal.name.Printable;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.DClass;
import org.xbill.DNS.DNSInput;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Header;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/**
 * One exchange with one DNS server, on the caller's thread and interruptible. dnsjava's own clients are not used,
 * since they share a selector thread and a shutdown hook that outlive the application context.
 */
public final class DnsTransport {

    private static final int MAX_DATAGRAM = 4096;

    private DnsTransport() {}

    public static Message ask(InetSocketAddress server, Name name, int type, boolean recurse, Duration limit)
            throws IOException {
        Message query = Message.newQuery(Record.newRecord(name, type, DClass.IN));
        if (!recurse) {
            query.getHeader().unsetFlag(Flags.RD);
        }
        Message reply = overUdp(resolved(server), query, Deadline.in(limit));
        if (reply.getHeader().getFlag(Flags.TC)) {
            reply = replyTo(query, overTcp(server, query.toWire(), Deadline.in(limit)));
        }
        if (reply == null) {
            throw new IOException("its answer was not to our question");
        }
        return reply;
    }

    public static byte[] overTcp(InetSocketAddress server, byte[] request, Deadline deadline) throws IOException {
        try (SocketChannel channel = SocketChannel.open()) {
            Socket socket = channel.socket();
            socket.connect(resolved(server), deadline.millis());
            socket.getOutputStream()
                    .write(ByteBuffer.allocate(2 + request.length)
                            .putShort((short) request.length)
                            .put(request)
                            .array());
            int length = Short.toUnsignedInt(
                    ByteBuffer.wrap(read(socket, 2, deadline)).getShort());
            return read(socket, length, deadline);
        }
    }

    /** Why an exchange failed, in a few words. Throws instead if the thread was interrupted. */
    public static String reason(IOException error) {
        if (Thread.currentThread().isInterrupted()) {
            throw DnsException.interrupted();
        }
        if (error instanceof SocketTimeoutException) {
            return "no answer in time";
        }
        if (error instanceof UnknownHostException) {
            return "unknown host";
        }
        return error instanceof PortUnreachableException ? "nothing listens there" : Printable.cause(error);
    }

    private static Message overUdp(InetSocketAddress server, Message query, Deadline deadline) throws IOException {
        try (DatagramChannel channel = DatagramChannel.open()) {
            channel.connect(server).write(ByteBuffer.wrap(query.toWire()));
            DatagramSocket socket = channel.socket();
            do {
                DatagramPacket packet = new DatagramPacket(new byte[MAX_DATAGRAM], MAX_DATAGRAM);
                socket.setSoTimeout(deadline.millis());
                socket.receive(packet);
                Message reply = replyTo(query, Arrays.copyOf(packet.getData(), packet.getLength()));
                if (reply != null) {
                    return reply;
                }
            } while (!deadline.passed());
            throw new SocketTimeoutException();
        }
    }

    /** Null for a stray packet. */
    private static @Nullable Message replyTo(Message query, byte[] bytes) throws IOException {
        if (bytes.length < Header.LENGTH) {
            return null;
        }
        Header header = new Header(bytes);
        if (header.getID() != query.getHeader().getID() || !header.getFlag(Flags.QR)) {
            return null;
        }
        Message reply;
        try {
            if (query.getQuestion().getType() == Type.CAA && !header.getFlag(Flags.TC)) {
                lowerCaaTags(header, bytes);
            }
            reply = new Message(bytes);
        } catch (IOException | IllegalArgumentException e) {
            throw new IOException("its answer cannot be read: " + Printable.cause(e), e);
        }
        // A refusal need not repeat the question.
        boolean ours = reply.getQuestion() == null
                ? !DnsReplies.isDefinite(reply)
                : reply.getQuestion().equals(query.getQuestion());
        return ours ? reply : null;
    }

    /** CAs match a CAA tag in any letter case, but dnsjava rejects a whole answer for one capital. */
    private static void lowerCaaTags(Header header, byte[] bytes) throws IOException {
        DNSInput in = new DNSInput(bytes);
        in.jump(Header.LENGTH);
        int questions = header.getCount(Section.QUESTION);
        for (int i = 0; i < questions + header.getCount(Section.ANSWER); i++) {
            Name unusedOwner = new Name(in);
            int type = in.readU16();
            in.readByteArray(i < questions ? 2 : 6); // The class, and a record's TTL.
            byte[] data = in.readByteArray(i < questions ? 0 : in.readU16());
            int tagEnd = type == Type.CAA && data.length > 2 ? Math.min(data.length, 2 + (data[1] & 0xff)) : 0;
            for (int at = 2; at < tagEnd; at++) {
                if (data[at] >= 'A' && data[at] <= 'Z') {
                    bytes[in.current() - data.length + at] = (byte) Character.toLowerCase(data[at]);
                }
            }
        }
    }

    private static byte[] read(Socket socket, int length, Deadline deadline) throws IOException {
        byte[] bytes = new byte[length];
        int have = 0;
        while (have < length) {
            if (deadline.passed()) {
                throw new SocketTimeoutException();
            }
            socket.setSoTimeout(deadline.millis());
            int count = socket.getInputStream().read(bytes, have, length - have);
            if (count < 0) {
                throw new IOException("it closed the connection");
            }
            have += count;
        }
        return bytes;
    }

    private static InetSocketAddress resolved(InetSocketAddress server) throws IOException {
        InetSocketAddress address =
                server.isUnresolved() ? new InetSocketAddress(server.getHostString(), server.getPort()) : server;
        if (address.isUnresolved()) {
            throw new UnknownHostException(server.getHostString());
        }
        // The channels would throw an unchecked exception.
        if (address.getAddress().getAddress().length > 4 && !hasIpv6()) {
            throw new IOException("this host has no IPv6");
        }
        return address;
    }

    private static boolean hasIpv6() throws IOException {
        try {
            DatagramChannel.open(StandardProtocolFamily.INET6).close();
            return true;
        } catch (UnsupportedOperationException e) {
            return false;
        }
    }
}
