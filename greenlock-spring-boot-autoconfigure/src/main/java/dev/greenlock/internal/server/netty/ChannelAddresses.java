package dev.greenlock.internal.server.netty;

import dev.greenlock.internal.proxy.ProxyDecision;
import dev.greenlock.internal.support.SettingException;
import io.netty.channel.AbstractChannel;
import io.netty.channel.Channel;
import io.netty.util.AttributeKey;
import java.lang.reflect.Field;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;

/** The two ends of a connection, as the client sees them. */
final class ChannelAddresses {

    private static final AttributeKey<InetSocketAddress> DESTINATION =
            AttributeKey.valueOf(ChannelAddresses.class, "destination");

    /**
     * Where a channel keeps its peer. Requests of both HTTP versions and the access log all ask the channel, while
     * Reactor Netty's own hook needs one more codec on the class path.
     */
    private static final @Nullable Field REMOTE =
            ReflectionUtils.findField(AbstractChannel.class, "remoteAddress", SocketAddress.class);

    private ChannelAddresses() {}

    static void requireSupport() {
        if (REMOTE == null || !REMOTE.trySetAccessible()) {
            throw new SettingException(
                    "greenlock.proxy-protocol.trusted is set, but this Netty does not let Greenlock set the address of"
                            + " a connection.",
                    "Use the Netty version that Spring Boot manages, on the class path, or remove the property.");
        }
    }

    static void apply(Channel channel, ProxyDecision.Header header) {
        if (header.source() != null) {
            ReflectionUtils.setField(Objects.requireNonNull(REMOTE), channel, header.source());
            channel.attr(DESTINATION).set(header.destination());
        }
    }

    /** The IP address that the client connected to. */
    static @Nullable String destination(Channel channel) {
        SocketAddress address =
                channel.hasAttr(DESTINATION) ? channel.attr(DESTINATION).get() : channel.localAddress();
        return address instanceof InetSocketAddress inet ? inet.getAddress().getHostAddress() : null;
    }
}
