package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.server.TlsContexts;
import dev.greenlock.internal.server.netty.NettyFactory;
import dev.greenlock.internal.server.netty.NettyServers;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.reactor.netty.NettyReactiveWebServerFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.server.reactive.HttpHandler;

@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
@ConditionalOnClass(
        name = {"reactor.netty.http.server.HttpServer", "org.springframework.boot.web.server.WebServerFactory"})
class NettyConfiguration {

    @Bean
    NettyServers greenlockNettyServers(
            ObjectProvider<NettyFactory.Adapter> bootLines,
            ObjectProvider<RequestRouter> router,
            ObjectProvider<HttpHandler> application,
            ServerPorts ports,
            ProxyProtocol proxyProtocol,
            TlsContexts contexts) {
        return new NettyServers(
                bootLines.stream().toList(),
                router::getObject,
                application::getObject,
                ports,
                proxyProtocol,
                contexts.handshakeTimeout());
    }

    /** Its twin for Boot 3.5 is in greenlock-spring-boot3. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.reactor.netty.NettyReactiveWebServerFactory")
    static class OnBoot4 {

        @Bean
        NettyFactory.Adapter greenlockNettyAdapter() {
            return any -> any instanceof NettyReactiveWebServerFactory factory
                    ? new NettyFactory(
                            customizer -> factory.addServerCustomizers(customizer::apply),
                            provider -> factory.addRouteProviders(provider::apply))
                    : null;
        }
    }
}
