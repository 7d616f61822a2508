package dev.greenlock.internal.autoconfigure.server;

import org.springframework.boot.actuate.autoconfigure.web.ManagementContextConfiguration;
import org.springframework.boot.actuate.autoconfigure.web.ManagementContextType;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;

/** Reaches the server of a separate management port, which sees no customizer of the application's context. */
@ManagementContextConfiguration(value = ManagementContextType.CHILD, proxyBeanMethods = false)
@ConditionalOnBean(ServerCustomizer.class)
class ManagementServerConfiguration {

    @Bean
    WebServerFactoryCustomizer<WebServerFactory> greenlockManagementServerCustomizer(ServerCustomizer customizer) {
        return customizer::customizeManagement;
    }
}
