package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.dns.lookup.DnsReplies;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.Threads;
import dev.greenlock.spi.DnsProvider;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Record;
import org.xbill.DNS.Section;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;

/** A name server that shows the TXT records written to it, so that a user's test can get a wildcard from the local CA. */
public final class LoopbackDns implements DnsProvider, AutoCloseable {

    private static final String HOST = "127.0.0.1";
    private static final int MAX_QUERY = 4096;

    private record Text(Name name, String value) {}

    private final Set<Text> texts = ConcurrentHashMap.newKeySet();
    private final DatagramSocket socket;

    public LoopbackDns() {
        try {
            socket = new DatagramSocket(new InetSocketAddress(HOST, 0));
        } catch (IOException e) {
            throw new DnsException("The test's name server could not listen on " + HOST + ": " + Printable.cause(e), e);
        }
        Threads.factory("test-dns").newThread(this::serve).start();
    }

    public InetSocketAddress address() {
        return new InetSocketAddress(HOST, socket.getLocalPort());
    }

    /** One that asks this server alone. */
    public DnsResolver resolver() {
        return new DnsResolver(() -> List.of(address()), null);
    }

    @Override
    public void add(String zone, String name, String value) {
        texts.add(new Text(DnsReplies.name(name), value));
    }

    @Override
    public void remove(String zone, String name, String value) {
        texts.remove(new Text(DnsReplies.name(name), value));
    }

    private void serve() {
        while (!socket.isClosed()) {
            DatagramPacket packet = new DatagramPacket(new byte[MAX_QUERY], MAX_QUERY);
            try {
                socket.receive(packet);
                byte[] reply = answer(new Message(packet.getData())).toWire();
                socket.send(new DatagramPacket(reply, reply.length, packet.getSocketAddress()));
            } catch (IOException e) {
                // Either it was closed, which ends the loop, or the packet was no query.
            }
        }
    }

    private Message answer(Message query) throws IOException {
        Record question = query.getQuestion();
        if (question == null) {
            throw new IOException("no question");
        }
        Message reply = new Message(query.getHeader().getID());
        reply.getHeader().setFlag(Flags.QR);
        reply.getHeader().setFlag(Flags.AA);
        reply.addRecord(question, Section.QUESTION);
        if (question.getType() == Type.SOA) {
            // How DnsResolver knows a server that has no zones.
            reply.getHeader().setRcode(Rcode.NOTIMP);
        }
        for (Text text : texts) {
            if (question.getType() == Type.TXT && text.name().equals(question.getName())) {
                reply.addRecord(new TXTRecord(text.name(), DClass.IN, 0, text.value()), Section.ANSWER);
            }
        }
        return reply;
    }

    @Override
    public void close() {
        socket.close();
    }
}
