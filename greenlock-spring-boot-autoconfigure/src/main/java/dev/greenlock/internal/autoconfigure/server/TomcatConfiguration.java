package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.internal.http.RequestRouter;
import dev.greenlock.internal.http.ServerPorts;
import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.server.TlsContexts;
import dev.greenlock.internal.server.tomcat.TomcatFactory;
import dev.greenlock.internal.server.tomcat.TomcatServers;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.util.function.SingletonSupplier;

@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(
        name = {"org.apache.catalina.startup.Tomcat", "org.springframework.boot.web.server.WebServerFactory"})
class TomcatConfiguration {

    @Bean
    TomcatServers greenlockTomcatServers(
            ObjectProvider<TomcatFactory.Adapter> bootLines,
            ObjectProvider<RequestRouter> router,
            ServerPorts ports,
            ObjectProvider<ProxyProtocol> proxy,
            ObjectProvider<TlsContexts> contexts) {
        return new TomcatServers(
                bootLines.stream().toList(),
                SingletonSupplier.of(router::getObject),
                ports,
                proxy::getObject,
                contexts::getObject);
    }

    /** Its twin for Boot 3.5 is in greenlock-spring-boot3. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.tomcat.servlet.TomcatServletWebServerFactory")
    static class OnBoot4 {

        @Bean
        TomcatFactory.Adapter greenlockTomcatAdapter() {
            return any -> any instanceof TomcatServletWebServerFactory factory
                    ? new TomcatFactory(
                            factory::setProtocol,
                            customizer -> factory.addConnectorCustomizers(customizer::accept),
                            factory::addAdditionalConnectors,
                            factory::addEngineValves)
                    : null;
        }
    }
}
