package dev.greenlock.internal.dns.lookup;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.Type;

/** A DNS server on loopback that passes on a real one's answers, or misbehaves as a test tells it to. */
public final class FakeDns implements AutoCloseable {

    /** Returns null to stay silent. */
    public interface Behaviour {
        Message answer(Message query) throws IOException;
    }

    private final DatagramSocket socket;
    private final List<String> questions = new CopyOnWriteArrayList<>();
    private volatile Behaviour behaviour;

    public FakeDns(Behaviour behaviour) {
        this.behaviour = behaviour;
        try {
            socket = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Thread thread = new Thread(this::serve, "fake-dns");
        thread.setDaemon(true);
        thread.start();
    }

    public static Behaviour mirrorOf(int port) {
        InetSocketAddress real = new InetSocketAddress(InetAddress.getLoopbackAddress(), port);
        return query -> new Message(DnsTransport.overTcp(real, query.toWire(), Deadline.in(Duration.ofSeconds(30))));
    }

    /** A resolver that, like a real one, repeats its first answer to a question for an hour. */
    public static Behaviour cacheOf(int port) {
        Map<Record, Message> cache = new HashMap<>();
        return query -> {
            if (!cache.containsKey(query.getQuestion())) {
                cache.put(query.getQuestion(), mirrorOf(port).answer(query));
            }
            Message kept = cache.get(query.getQuestion());
            Message reply = reply(query, kept.getRcode());
            reply.getHeader().setFlag(Flags.RA);
            for (int section : new int[] {Section.ANSWER, Section.AUTHORITY}) {
                for (Record record : kept.getSection(section)) {
                    reply.addRecord(
                            Record.newRecord(
                                    record.getName(),
                                    record.getType(),
                                    record.getDClass(),
                                    3600,
                                    record.rdataToWireCanonical()),
                            section);
                }
            }
            return reply;
        };
    }

    public static Message reply(Message query, int rcode) {
        Message reply = new Message(query.getHeader().getID());
        reply.getHeader().setFlag(Flags.QR);
        reply.getHeader().setRcode(rcode);
        reply.addRecord(query.getQuestion(), Section.QUESTION);
        return reply;
    }

    /** A resolver in the manner of the system's, whose name servers' addresses all lead to fakes. */
    public static DnsResolver systemResolver(FakeDns resolver, Map<String, InetSocketAddress> nameServers) {
        return new DnsResolver(
                () -> List.of(resolver.socketAddress()),
                address -> Objects.requireNonNull(nameServers.get(address.getHostAddress())));
    }

    public void become(Behaviour next) {
        behaviour = next;
    }

    /** Each as {@code "TXT name"}. */
    public List<String> questions() {
        return List.copyOf(questions);
    }

    public InetSocketAddress socketAddress() {
        return (InetSocketAddress) socket.getLocalSocketAddress();
    }

    public String address() {
        return "127.0.0.1:" + socket.getLocalPort();
    }

    @Override
    public void close() {
        socket.close();
    }

    private void serve() {
        while (!socket.isClosed()) {
            try {
                DatagramPacket packet = new DatagramPacket(new byte[512], 512);
                socket.receive(packet);
                Message query = new Message(Arrays.copyOf(packet.getData(), packet.getLength()));
                questions.add(Type.string(query.getQuestion().getType()) + " "
                        + DnsReplies.text(query.getQuestion().getName()));
                Message reply = behaviour.answer(query);
                if (reply != null) {
                    byte[] bytes = reply.toWire();
                    socket.send(new DatagramPacket(bytes, bytes.length, packet.getSocketAddress()));
                }
            } catch (IOException closedOrLost) {
                // The client asks again.
            }
        }
    }
}
