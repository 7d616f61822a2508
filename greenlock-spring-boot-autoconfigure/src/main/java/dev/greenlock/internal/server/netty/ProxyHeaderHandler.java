package dev.greenlock.internal.server.netty;

import dev.greenlock.internal.proxy.ProxyDecision;
import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.support.SettingException;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.ProxyProtocolSupportType;

/** Stands first in each connection until it knows whether there is a PROXY header, and takes that off. */
final class ProxyHeaderHandler extends ByteToMessageDecoder {

    private final ProxyProtocol protocol;
    private final Duration timeout;
    private @Nullable ScheduledFuture<?> deadline;

    private ProxyHeaderHandler(ProxyProtocol protocol, Duration timeout) {
        this.protocol = protocol;
        this.timeout = timeout;
    }

    static HttpServer addTo(HttpServer server, ProxyProtocol protocol, Duration timeout) {
        if (server.configuration().proxyProtocolSupportType() != ProxyProtocolSupportType.OFF) {
            throw new SettingException(
                    "The application calls proxyProtocol(...) on its HttpServer, which would believe a PROXY header"
                            + " from anyone.",
                    "Remove the call from its NettyServerCustomizer, and list your load balancers in"
                            + " greenlock.proxy-protocol.trusted.");
        }
        if (protocol.isOn()) {
            ChannelAddresses.requireSupport();
        }
        return server.doOnChannelInit(
                (observer, channel, remote) -> channel.pipeline().addFirst(new ProxyHeaderHandler(protocol, timeout)));
    }

    @Override
    protected void decode(ChannelHandlerContext ctx, ByteBuf received, List<Object> out) {
        ProxyDecision decision =
                protocol.read(received.nioBuffer(), ctx.channel().remoteAddress());
        if (decision == ProxyDecision.Status.INCOMPLETE) {
            if (deadline == null) {
                deadline = ctx.executor().schedule(() -> ctx.close(), timeout.toMillis(), TimeUnit.MILLISECONDS);
            }
        } else if (decision == ProxyDecision.Status.REFUSED) {
            received.skipBytes(received.readableBytes());
            ctx.close();
        } else {
            if (decision instanceof ProxyDecision.Header header) {
                received.skipBytes(header.length());
                ChannelAddresses.apply(ctx.channel(), header);
            }
            // The handlers behind have asked for bytes once, and ask again only when they get some.
            if (!received.isReadable()) {
                ctx.read();
            }
            ctx.pipeline().remove(this);
        }
    }

    @Override
    protected void handlerRemoved0(ChannelHandlerContext ctx) {
        if (deadline != null) {
            deadline.cancel(false);
        }
    }
}
