package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.server.TlsContexts;
import dev.greenlock.internal.server.jetty.JettyFactory;
import dev.greenlock.internal.server.jetty.JettyServers;
import java.util.ArrayList;
import java.util.List;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.jetty.JettyServerCustomizer;
import org.springframework.boot.jetty.servlet.JettyServletWebServerFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.function.SingletonSupplier;

@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = {"org.eclipse.jetty.server.Server", "org.springframework.boot.web.server.WebServerFactory"})
class JettyConfiguration {

    @Bean
    JettyServers greenlockJettyServers(
            ObjectProvider<JettyFactory.Adapter> bootLines,
            ObjectProvider<RequestRouter> router,
            ObjectProvider<ProxyProtocol> proxy,
            TlsContexts contexts,
            ServerPorts ports) {
        return new JettyServers(
                bootLines.stream().toList(),
                SingletonSupplier.of(router::getObject),
                SingletonSupplier.of(proxy::getObject),
                contexts.handshakeTimeout(),
                ports);
    }

    /** Its twin for Boot 3.5 is in greenlock-spring-boot3. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(
            name = {
                "org.eclipse.jetty.ee11.webapp.WebAppContext",
                "org.springframework.boot.jetty.servlet.JettyServletWebServerFactory"
            })
    static class OnBoot4 {

        @Bean
        JettyFactory.Adapter greenlockJettyAdapter() {
            return any -> any instanceof JettyServletWebServerFactory factory
                    ? (first, last) -> {
                        List<JettyServerCustomizer> all = new ArrayList<>(factory.getServerCustomizers());
                        all.add(0, first::accept);
                        all.add(last::accept);
                        factory.setServerCustomizers(all);
                    }
                    : null;
        }
    }
}
