package dev.greenlock.internal.autoconfigure;

import dev.greenlock.internal.lifecycle.CertificateManager;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.context.annotation.Bean;

/** Says how to begin, when the starter is there and has nothing to do. */
@AutoConfiguration(after = GreenlockAutoConfiguration.class)
@ConditionalOnProperty(name = "greenlock.enabled", matchIfMissing = true)
@ConditionalOnMissingBean(CertificateManager.class)
public final class IdleAutoConfiguration {

    @Bean
    SmartInitializingSingleton greenlockIdleHint() {
        return () -> LogFactory.getLog("dev.greenlock")
                .info("Greenlock is idle. For HTTPS, set greenlock.domains or declare a DomainApprover bean, and set"
                        + " greenlock.agree-to-terms=true.");
    }
}
