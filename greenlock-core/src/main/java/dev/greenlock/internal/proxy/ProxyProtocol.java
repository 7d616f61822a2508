package dev.greenlock.internal.proxy;

import dev.greenlock.internal.lifecycle.runtime.LogThrottle;
import dev.greenlock.internal.proxy.ProxyDecision.Status;
import dev.greenlock.internal.support.SettingException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** Decides whether a connection begins with a PROXY header, and whether to believe it. */
public final class ProxyProtocol {

    /** The longest header that is accepted. With this many bytes, the answer is never {@code INCOMPLETE}. */
    public static final int MAX_BYTES = 4096;

    static final String PROPERTY = "greenlock.proxy-protocol.trusted";

    private static final Log log = LogFactory.getLog(ProxyProtocol.class);

    private final List<AddressRange> trusted;
    private final AtomicBoolean saidOff = new AtomicBoolean();
    // Apart, so that strangers cannot crowd out the lines about the balancer.
    private final LogThrottle untrustedLines;
    private final LogThrottle malformedLines;

    /**
     * @param trusted addresses and ranges; none turns the protocol off
     * @throws SettingException if one of them is neither
     */
    public ProxyProtocol(List<String> trusted, Clock clock) {
        this.trusted = trusted.stream()
                .map(String::strip)
                .filter(range -> !range.isEmpty())
                .map(AddressRange::parse)
                .toList();
        this.untrustedLines = new LogThrottle(1, clock);
        this.malformedLines = new LogThrottle(1, clock);
    }

    public boolean isOn() {
        return !trusted.isEmpty();
    }

    /**
     * Never blocks, keeps nothing of the connection, and leaves the buffer as it is.
     *
     * @param received from its position to its limit, all that has arrived so far
     * @param peer the other end of the socket
     */
    public ProxyDecision read(ByteBuffer received, SocketAddress peer) {
        ByteBuffer bytes = received.slice();
        if (!ProxyHeaders.mayBegin(bytes)) {
            return Status.ABSENT;
        }
        if (!ProxyHeaders.hasSignature(bytes)) {
            return Status.INCOMPLETE;
        }
        if (!isTrusted(peer)) {
            logUntrusted(peer);
            return Status.REFUSED;
        }
        try {
            return ProxyHeaders.parse(bytes);
        } catch (ProtocolException e) {
            warn(
                    malformedLines,
                    "The PROXY protocol header from " + host(peer) + " is malformed: " + e.getMessage()
                            + ". Have the load balancer send version 1 or 2 for TCP. Its connection was closed.");
            return Status.REFUSED;
        }
    }

    private boolean isTrusted(SocketAddress peer) {
        return peer instanceof InetSocketAddress inet
                && !inet.isUnresolved()
                && trusted.stream().anyMatch(range -> range.contains(inet.getAddress()));
    }

    private void logUntrusted(SocketAddress peer) {
        if (isOn()) {
            warn(
                    untrustedLines,
                    host(peer) + " sent a PROXY protocol header, but is not in " + PROPERTY
                            + ". If it is your load balancer, add its range. Its connection was closed.");
        } else if (saidOff.compareAndSet(false, true)) {
            log.warn(host(peer) + " sent a PROXY protocol header, but the PROXY protocol is off. If it is your load"
                    + " balancer, set " + PROPERTY + " to its range. Until then such connections are closed, the"
                    + " CA's too.");
        }
    }

    private static void warn(LogThrottle lines, String message) {
        String leftOut = lines.take();
        if (leftOut != null) {
            log.warn(message + leftOut);
        }
    }

    private static String host(SocketAddress peer) {
        return peer instanceof InetSocketAddress inet && !inet.isUnresolved()
                ? inet.getAddress().getHostAddress()
                : "A peer with no IP address";
    }
}
