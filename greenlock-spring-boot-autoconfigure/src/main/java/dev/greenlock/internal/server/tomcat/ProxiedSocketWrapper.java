package dev.greenlock.internal.server.tomcat;

import dev.greenlock.internal.proxy.ProxyDecision;
import dev.greenlock.internal.proxy.ProxyDecision.Status;
import dev.greenlock.internal.proxy.ProxyProtocol;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import org.apache.tomcat.util.net.NioChannel;
import org.apache.tomcat.util.net.NioEndpoint;
import org.jspecify.annotations.Nullable;

/** A connection that may begin with a PROXY header, and then gives the header's client as its remote address. */
final class ProxiedSocketWrapper extends NioEndpoint.NioSocketWrapper {

    /** Null once the header has been read or found absent, and on a port that reads none. */
    private @Nullable ProxyProtocol protocol;

    private @Nullable InetAddress client;
    private @Nullable InetAddress destination;

    ProxiedSocketWrapper(NioChannel channel, NioEndpoint endpoint, @Nullable ProxyProtocol protocol) {
        super(channel, endpoint);
        this.protocol = protocol;
    }

    /**
     * Takes any header out of the buffer. {@code ABSENT} says that what is left in it is the client's own.
     *
     * @param received up to its position, all that has arrived
     */
    Status consumeHeader(ByteBuffer received) throws IOException {
        if (protocol == null) {
            return Status.ABSENT;
        }
        ProxyDecision decision = protocol.read(
                received.duplicate().flip(), getSocket().getIOChannel().getRemoteAddress());
        if (decision instanceof ProxyDecision.Header header) {
            received.flip().position(header.length()).compact();
            believe(header.source(), header.destination());
        } else if (decision != Status.ABSENT) {
            return (Status) decision;
        }
        protocol = null;
        return Status.ABSENT;
    }

    private void believe(@Nullable InetSocketAddress source, @Nullable InetSocketAddress target) {
        if (source != null && target != null) {
            client = source.getAddress();
            destination = target.getAddress();
            remoteAddr = source.getAddress().getHostAddress();
            remotePort = source.getPort();
            remoteHost = null;
        }
    }

    /** The address that the client connected to. */
    @Nullable
    String destination() {
        return destination == null ? getLocalAddr() : destination.getHostAddress();
    }

    @Override
    protected void populateRemoteHost() {
        if (client == null) {
            super.populateRemoteHost();
        } else {
            remoteHost = client.getHostName();
        }
    }
}
