package dev.greenlock.localca;

import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.PortUnreachableException;
import java.net.SocketTimeoutException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.xbill.DNS.CNAMERecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Flags;
import org.xbill.DNS.Message;
import org.xbill.DNS.Name;
import org.xbill.DNS.Rcode;
import org.xbill.DNS.Section;
import org.xbill.DNS.TXTRecord;
import org.xbill.DNS.Type;

/**
 * dns-01 (RFC 8555, section 8.4), through one server. The sockets are our own because dnsjava's resolvers share a
 * JVM-wide thread that would outlive the CA.
 */
record DnsCheck(InetSocketAddress resolver, CaThreads workers) {

    private static final int MAX_ALIASES = 8;
    private static final int UDP_TRIES = 3;

    void check(Identifier name, String keyAuthorization) {
        String owner = "_acme-challenge." + name.base();
        List<String> values;
        try {
            values = texts(Name.fromString(owner, Name.root));
        } catch (IOException e) {
            throw new Problem(400, "dns", "DNS problem looking up TXT for " + owner + ": " + e.getMessage());
        }
        if (values.isEmpty()) {
            throw Problem.unauthorized("No TXT record found at " + owner);
        }
        if (!values.contains(Encoding.encode(Encoding.sha256(keyAuthorization)))) {
            throw Problem.unauthorized("Incorrect TXT record " + Encoding.quote(values.get(0)) + " found at " + owner);
        }
    }

    /** Follows aliases itself, since the server may be authoritative only. */
    private List<String> texts(Name start) throws IOException {
        Name owner = start;
        for (int aliases = 0; aliases <= MAX_ALIASES; aliases++) {
            Message response = ask(owner);
            Name alias = null;
            List<String> values = new ArrayList<>();
            for (var record : response.getSection(Section.ANSWER)) {
                if (record.getName().equals(owner) && record instanceof TXTRecord text) {
                    values.add(String.join("", text.getStrings()));
                } else if (record.getName().equals(owner) && record instanceof CNAMERecord cname) {
                    alias = cname.getTarget();
                }
            }
            if (alias == null) {
                if (response.getRcode() != Rcode.NOERROR) {
                    throw new IOException(Rcode.string(response.getRcode()));
                }
                return values;
            }
            owner = alias;
        }
        throw new IOException("more than " + MAX_ALIASES + " CNAMEs in a row");
    }

    private Message ask(Name owner) throws IOException {
        Message query = Message.newQuery(org.xbill.DNS.Record.newRecord(owner, Type.TXT, DClass.IN));
        Message response = overUdp(query.toWire());
        if (response.getHeader().getFlag(Flags.TC)) {
            response = overTcp(query.toWire());
        }
        if (response.getHeader().getID() != query.getHeader().getID()) {
            throw new IOException("the answer is to another query");
        }
        return response;
    }

    private Message overUdp(byte[] query) throws IOException {
        DatagramSocket socket = workers.track(
                resolver.getAddress().isLoopbackAddress()
                        ? new DatagramSocket(0, resolver.getAddress())
                        : new DatagramSocket());
        try {
            socket.connect(resolver);
            socket.setSoTimeout(Dialer.TIMEOUT_MILLIS / UDP_TRIES);
            DatagramPacket packet = new DatagramPacket(new byte[4096], 4096);
            for (int tries = 1; ; tries++) {
                socket.send(new DatagramPacket(query, query.length));
                try {
                    socket.receive(packet);
                    return new Message(Arrays.copyOf(packet.getData(), packet.getLength()));
                } catch (SocketTimeoutException e) {
                    if (tries == UDP_TRIES) {
                        throw e;
                    }
                }
            }
        } catch (PortUnreachableException e) {
            throw new IOException("no DNS server listens on port " + resolver.getPort(), e);
        } catch (UncheckedIOException e) {
            throw new IOException(e.getMessage(), e);
        } finally {
            workers.discard(socket);
        }
    }

    private Message overTcp(byte[] query) throws IOException {
        return new Dialer(resolver.getAddress(), workers).call(resolver.getPort(), socket -> {
            DataOutputStream out = new DataOutputStream(new BufferedOutputStream(socket.getOutputStream()));
            out.writeShort(query.length);
            out.write(query);
            out.flush();
            DataInputStream in = new DataInputStream(socket.getInputStream());
            return new Message(in.readNBytes(in.readUnsignedShort()));
        });
    }
}
