package dev.greenlock.internal.autoconfigure.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.greenlock.internal.support.SettingException;
import dev.greenlock.testing.HttpReply;
import dev.greenlock.testing.TestCertificates;
import dev.greenlock.testing.TlsClient;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.IOException;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.ClassUtils;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.internal.Http3;
import reactor.netty.http.server.ProxyProtocolSupportType;

/** What only a Reactor Netty application can ask for. */
class NettySpecificsIT {

    @ParameterizedTest
    @ValueSource(
            strings = {
                "jakarta.servlet.Servlet",
                "org.apache.catalina.startup.Tomcat",
                "org.springframework.web.servlet.DispatcherServlet"
            })
    void theStarterBringsNoServletStack(String type) {
        assertThat(ClassUtils.isPresent(type, null)).isFalse();
    }

    static Stream<Arguments> settingsThatCannotBeHonoured() throws SSLException {
        var own = new TestCertificates().issue("own.test");
        SslContext context =
                SslContextBuilder.forServer(own.privateKey(), own.chain()).build();
        return Stream.of(
                arguments("secure(...)", (NettySetup.Change) server -> server.secure(ssl -> ssl.sslContext(context))),
                arguments("proxyProtocol(...)", (NettySetup.Change)
                        server -> server.proxyProtocol(ProxyProtocolSupportType.AUTO)),
                arguments("HTTP/3", (NettySetup.Change) server -> server.protocol(HttpProtocol.HTTP3)));
    }

    @ParameterizedTest
    @MethodSource("settingsThatCannotBeHonoured")
    void aSettingThatCannotBeHonouredStopsTheStart(String words, NettySetup.Change change) {
        // Boot 3.5 brings no codec for it, and Reactor Netty stops the start itself.
        assumeTrue(!words.equals("HTTP/3") || Http3.isHttp3Available());

        SettingException failure = ServerApp.startupFailure(() -> with(change).run());

        assertThat(failure).hasMessageContaining(words);
    }

    @Test
    void theApplicationsCustomizerAppliesToBothPortsWithMetricsOn() throws IOException {
        ServerApp app = with(server -> server.metrics(true, Function.identity())
                .doOnConnection(connection -> connection.addHandlerLast(new Stamp())));
        app.certificates.serve("a.test");
        try (ServerApp running = app.run("greenlock.http.redirect=false")) {
            TlsClient client = FakeCertificates.CLIENT;

            assertThat(client.get(running.https(), "a.test", "/").header("Stamp"))
                    .isEqualTo("yes");
            assertThat(HttpReply.get(running.http(), "a.test", "/").header("Stamp"))
                    .isEqualTo("yes");
        }
    }

    private static final class Stamp extends ChannelOutboundHandlerAdapter {

        @Override
        public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
            if (message instanceof HttpResponse response) {
                response.headers().set("Stamp", "yes");
            }
            ctx.write(message, promise);
        }
    }

    private static ServerApp with(NettySetup.Change change) {
        ServerApp app = new ServerApp(NettyUnderTest.NETTY);
        app.application.addInitializers((GenericApplicationContext beans) ->
                beans.registerBean("change", NettySetup.Change.class, () -> change));
        return app;
    }
}
