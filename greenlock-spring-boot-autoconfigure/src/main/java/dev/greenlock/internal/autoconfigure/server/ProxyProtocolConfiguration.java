package dev.greenlock.internal.autoconfigure.server;

import dev.greenlock.internal.autoconfigure.properties.ProxyProtocolProperties;
import dev.greenlock.internal.proxy.ProxyProtocol;
import dev.greenlock.internal.support.GreenlockClock;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

@Configuration(proxyBeanMethods = false)
@EnableConfigurationProperties(ProxyProtocolProperties.class)
class ProxyProtocolConfiguration {

    /** Also where the protocol is off, so that a header is recognised and logged. */
    @Bean
    ProxyProtocol greenlockProxyProtocol(ProxyProtocolProperties properties, GreenlockClock clock) {
        return new ProxyProtocol(properties.getTrusted(), clock.clock());
    }
}
