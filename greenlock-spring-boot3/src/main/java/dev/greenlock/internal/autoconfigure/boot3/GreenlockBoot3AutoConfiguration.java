package dev.greenlock.internal.autoconfigure.boot3;

import dev.greenlock.internal.server.jetty.JettyFactory;
import dev.greenlock.internal.server.netty.NettyFactory;
import dev.greenlock.internal.server.tomcat.TomcatFactory;
import java.util.ArrayList;
import java.util.List;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.web.embedded.jetty.JettyServerCustomizer;
import org.springframework.boot.web.embedded.jetty.JettyServletWebServerFactory;
import org.springframework.boot.web.embedded.netty.NettyReactiveWebServerFactory;
import org.springframework.boot.web.embedded.tomcat.TomcatServletWebServerFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Lets Greenlock reach Boot 3.5's server factories. An adapter does nothing until Greenlock asks it. */
@AutoConfiguration
@ConditionalOnClass(name = "org.springframework.boot.web.context.WebServerInitializedEvent")
public final class GreenlockBoot3AutoConfiguration {

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.apache.catalina.startup.Tomcat")
    static class OnTomcat {

        @Bean
        TomcatFactory.Adapter greenlockBoot3TomcatAdapter() {
            return any -> any instanceof TomcatServletWebServerFactory factory
                    ? new TomcatFactory(
                            factory::setProtocol,
                            customizer -> factory.addConnectorCustomizers(customizer::accept),
                            factory::addAdditionalTomcatConnectors,
                            factory::addEngineValves)
                    : null;
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.eclipse.jetty.ee10.webapp.WebAppContext")
    static class OnJetty {

        @Bean
        JettyFactory.Adapter greenlockBoot3JettyAdapter() {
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

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "reactor.netty.http.server.HttpServer")
    static class OnNetty {

        @Bean
        NettyFactory.Adapter greenlockBoot3NettyAdapter() {
            return any -> any instanceof NettyReactiveWebServerFactory factory
                    ? new NettyFactory(
                            customizer -> factory.addServerCustomizers(customizer::apply),
                            provider -> factory.addRouteProviders(provider::apply))
                    : null;
        }
    }
}
