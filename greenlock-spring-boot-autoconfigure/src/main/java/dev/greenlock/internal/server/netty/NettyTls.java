package dev.greenlock.internal.server.netty;

import dev.greenlock.internal.server.ManagedTls;
import dev.greenlock.internal.support.ConnectionLimit;
import dev.greenlock.internal.support.SettingException;
import io.netty.channel.Channel;
import io.netty.handler.ssl.ApplicationProtocolNames;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.IdentityCipherSuiteFilter;
import io.netty.handler.ssl.JdkSslContext;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import reactor.netty.NettyPipeline;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.server.HttpServer;
import reactor.netty.tcp.SslProvider;

/**
 * Gives a server the managed certificates. Reactor Netty's own mapping of names sees no ALPN, and so cannot answer
 * tls-alpn-01. A {@link ParkingHandler} takes the place of its TLS handlers in each connection.
 */
final class NettyTls {

    private final ManagedTls tls;
    /** Reactor Netty learns of a connection only after its handshake, and would not close these. */
    private final Set<Channel> handshaking = ConcurrentHashMap.newKeySet();

    NettyTls(ManagedTls tls) {
        this.tls = tls;
    }

    HttpServer secure(HttpServer server) {
        if (server.configuration().isSecure()) {
            throw new SettingException(
                    "The application calls secure(...) on the HttpServer of " + tls.portProperty()
                            + ", but Greenlock manages the certificates of this port.",
                    "Remove the call from its NettyServerCustomizer, and give any certificate of your own as"
                            + " greenlock.sites[n].certificate and private-key.");
        }
        List<HttpProtocol> protocols = protocols(server);
        List<String> alpn = protocols.stream()
                .map(protocol -> protocol == HttpProtocol.H2
                        ? ApplicationProtocolNames.HTTP_2
                        : ApplicationProtocolNames.HTTP_1_1)
                .toList();
        ConnectionLimit limit = NettyPorts.connectionLimit(server);
        return NettyPorts.beforeBind(server, () -> {
                    NettyPorts.requireFree(server, tls.portProperty());
                    tls.openFromProperties(alpn);
                })
                .protocol(protocols.toArray(HttpProtocol[]::new))
                .secure(placeholder())
                .doOnChannelInit((observer, channel, remote) -> {
                    channel.pipeline().remove(NettyPipeline.SslHandler);
                    channel.pipeline()
                            .replace(NettyPipeline.SslReader, null, new ParkingHandler(tls, limit, handshaking));
                })
                .doOnUnbound(closed -> {
                    handshaking.forEach(Channel::close);
                    tls.close();
                });
    }

    /** Best first. Boot took the port for a plain one, and so chose HTTP/2 in clear text. */
    private List<HttpProtocol> protocols(HttpServer server) {
        List<HttpProtocol> given = List.of(server.configuration().protocols());
        if (given.contains(HttpProtocol.HTTP3)) {
            throw new SettingException(
                    "The application turns HTTP/3 on for " + tls.portProperty()
                            + ", but Greenlock serves its certificates over TCP only.",
                    "Remove HttpProtocol.HTTP3 from its NettyServerCustomizer.");
        }
        List<HttpProtocol> protocols = new ArrayList<>();
        if (given.contains(HttpProtocol.H2) || given.contains(HttpProtocol.H2C)) {
            protocols.add(HttpProtocol.H2);
        }
        if (given.contains(HttpProtocol.HTTP11)) {
            protocols.add(HttpProtocol.HTTP11);
        }
        return protocols;
    }

    /** It only has Reactor Netty build the rest of a TLS pipeline. With a mapping, that makes no engine. */
    private static SslProvider placeholder() {
        try {
            SSLContext keyless = SSLContext.getInstance("TLS");
            keyless.init(new KeyManager[0], new TrustManager[0], null);
            return SslProvider.builder()
                    .sslContext(new JdkSslContext(
                            keyless,
                            false,
                            null,
                            IdentityCipherSuiteFilter.INSTANCE,
                            null,
                            ClientAuth.NONE,
                            null,
                            false))
                    .setSniAsyncMappings((name, promise) -> promise.setFailure(new IllegalStateException()))
                    // The timer would outlive the handler that it belongs to.
                    .handshakeTimeout(Duration.ZERO)
                    .build();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
