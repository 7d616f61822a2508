package dev.greenlock.internal.server.netty;

import dev.greenlock.internal.server.ManagedTls;
import dev.greenlock.internal.server.TlsContext;
import dev.greenlock.internal.support.ConnectionLimit;
import dev.greenlock.internal.tls.ClientHello;
import dev.greenlock.internal.tls.ClientHelloReader;
import dev.greenlock.internal.tls.HandshakeDecision;
import dev.greenlock.internal.tls.SslEngineFactory;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslHandshakeCompletionEvent;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.ScheduledFuture;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLEngine;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.netty.NettyPipeline;

/**
 * Reads a connection's ClientHello, waits for the choice of certificate, and then puts an {@link SslHandler} before
 * itself. The handlers behind it learn of the connection when the handshake has succeeded, and this one leaves.
 *
 * <p>It goes on reading while it waits, which is how a client that leaves is noticed. All of it runs on the event loop.
 */
final class ParkingHandler extends ChannelInboundHandlerAdapter {

    private static final Log log = LogFactory.getLog(ParkingHandler.class);

    private final ManagedTls tls;
    private final ConnectionLimit limit;
    private final Set<Channel> handshaking;
    private final ClientHelloReader reader = new ClientHelloReader();

    /** Null once the bytes have gone to the engine, or the connection is refused. */
    private @Nullable ByteBuf received = Unpooled.EMPTY_BUFFER;

    private @Nullable CompletableFuture<HandshakeDecision> pending;
    private @Nullable ScheduledFuture<?> deadline;

    ParkingHandler(ManagedTls tls, ConnectionLimit limit, Set<Channel> handshaking) {
        this.tls = tls;
        this.limit = limit;
        this.handshaking = handshaking;
    }

    @Override
    public void channelActive(ChannelHandlerContext ctx) {
        handshaking.add(ctx.channel());
        closeAfter(ctx, context().handshakeMillis());
        ctx.read();
    }

    @Override
    public void channelRead(ChannelHandlerContext ctx, Object message) throws Exception {
        if (received == null) {
            ReferenceCountUtil.release(message);
            return;
        }
        ByteBuf all = ByteToMessageDecoder.MERGE_CUMULATOR.cumulate(ctx.alloc(), received, (ByteBuf) message);
        received = all;
        if (pending == null) {
            ByteBuffer bytes = all.nioBuffer();
            switch (reader.read(bytes.position(bytes.limit()))) {
                case INCOMPLETE -> {}
                case PLAIN_HTTP -> refuse(ctx, ClientHelloReader.useHttpsResponse());
                case MALFORMED -> refuse(ctx, HandshakeDecision.Alert.DECODE_ERROR.toRecord());
                case COMPLETE -> select(ctx);
            }
        } else if (all.readableBytes() > ClientHelloReader.MAX_BYTES) {
            ctx.close();
        }
    }

    @Override
    public void channelReadComplete(ChannelHandlerContext ctx) {
        ctx.read();
    }

    private void select(ChannelHandlerContext ctx) throws Exception {
        ClientHello hello = reader.hello();
        CompletableFuture<HandshakeDecision> decision =
                context().selector().select(hello, () -> ChannelAddresses.destination(ctx.channel()), limit);
        pending = decision;
        if (decision.isDone()) {
            proceed(ctx, decision.join());
            return;
        }
        // A visitor's wait has a limit of its own. The CA's has none but this.
        long millisLeft = hello.isChallenge() ? -1 : stopDeadline();
        decision.thenAcceptAsync(decided -> resume(ctx, decided, millisLeft), ctx.executor());
    }

    private void resume(ChannelHandlerContext ctx, HandshakeDecision decision, long millisLeft) {
        if (ctx.isRemoved() || !ctx.channel().isActive()) {
            return;
        }
        if (millisLeft >= 0) {
            closeAfter(ctx, millisLeft);
        }
        try {
            proceed(ctx, decision);
            ctx.pipeline().fireChannelReadComplete();
        } catch (Exception e) {
            exceptionCaught(ctx, e);
        }
    }

    private void proceed(ChannelHandlerContext ctx, HandshakeDecision decision) throws Exception {
        if (decision instanceof HandshakeDecision.Alert alert) {
            refuse(ctx, alert.toRecord());
            return;
        }
        SslEngineFactory engines = context().engines();
        SSLEngine engine = engines.open(reader.hello(), (HandshakeDecision.Serve) decision);
        ctx.channel().closeFuture().addListener(closed -> engines.release(engine));
        // The handler releases a native engine too, as it leaves the pipeline.
        SslHandler ssl = new SslHandler(ReferenceCountUtil.retain(engine)) {
            /** Netty asks only engines of its own making. */
            @Override
            public @Nullable String applicationProtocol() {
                String protocol = engine().getApplicationProtocol();
                return protocol == null || protocol.isEmpty() ? null : protocol;
            }
        };
        ssl.setHandshakeTimeoutMillis(0);
        ctx.pipeline().addBefore(ctx.name(), NettyPipeline.SslHandler, ssl);
        ByteBuf hello = received;
        received = null;
        if (hello != null) {
            ssl.channelRead(ctx.pipeline().context(ssl), hello);
        }
    }

    private void refuse(ChannelHandlerContext ctx, ByteBuffer answer) {
        dropReceived();
        ctx.writeAndFlush(Unpooled.wrappedBuffer(answer)).addListener(ChannelFutureListener.CLOSE);
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
        if (!(event instanceof SslHandshakeCompletionEvent handshake) || !handshake.isSuccess()) {
            ReferenceCountUtil.release(event);
        } else if (reader.hello().isChallenge()) {
            // Later, when the handler has sent its last flight.
            ctx.executor().execute(ctx::close);
        } else {
            ctx.pipeline().remove(this);
            ctx.fireChannelActive();
            ctx.fireUserEventTriggered(event);
        }
    }

    /** Anyone can cause one, so it is not worth a warning. */
    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
        log.debug("A handshake failed.", cause);
        ctx.close();
    }

    /** The handlers behind never saw the connection begin. */
    @Override
    public void channelInactive(ChannelHandlerContext ctx) {}

    /** Netty also calls it when the connection has closed. */
    @Override
    public void handlerRemoved(ChannelHandlerContext ctx) {
        handshaking.remove(ctx.channel());
        stopDeadline();
        dropReceived();
        if (pending != null) {
            pending.cancel(false);
        }
    }

    private void closeAfter(ChannelHandlerContext ctx, long millis) {
        deadline = ctx.executor().schedule(() -> ctx.close(), millis, TimeUnit.MILLISECONDS);
    }

    /** @return the milliseconds that were left */
    private long stopDeadline() {
        if (deadline == null) {
            return 0;
        }
        deadline.cancel(false);
        return Math.max(0, deadline.getDelay(TimeUnit.MILLISECONDS));
    }

    private void dropReceived() {
        ReferenceCountUtil.release(received);
        received = null;
    }

    private TlsContext context() {
        return Objects.requireNonNull(tls.context());
    }
}
