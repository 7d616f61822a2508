package dev.greenlock.internal.autoconfigure.boot3;

import dev.greenlock.internal.server.tomcat.TomcatFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.web.embedded.tomcat.TomcatServletWebServerFactory;
import org.springframework.context.annotation.Bean;

/** Lets Greenlock reach Boot 3.5's Tomcat factory. The adapter does nothing until Greenlock asks it. */
@AutoConfiguration
@ConditionalOnClass(
        name = {
            "org.apache.catalina.startup.Tomcat",
            "org.springframework.boot.web.embedded.tomcat.TomcatServletWebServerFactory"
        })
public final class GreenlockBoot3AutoConfiguration {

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
