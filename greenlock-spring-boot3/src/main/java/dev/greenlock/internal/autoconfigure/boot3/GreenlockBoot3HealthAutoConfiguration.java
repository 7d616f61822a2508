package dev.greenlock.internal.autoconfigure.boot3;

import dev.greenlock.internal.actuator.SiteHealth;
import dev.greenlock.internal.autoconfigure.GreenlockActuatorAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.actuate.health.Health;
import org.springframework.boot.actuate.health.HealthIndicator;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;

/** The health indicator, in Boot 3.5's types. */
@AutoConfiguration(after = GreenlockActuatorAutoConfiguration.class)
@ConditionalOnClass(name = "org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator")
@ConditionalOnBean(SiteHealth.class)
public final class GreenlockBoot3HealthAutoConfiguration {

    @Bean
    @ConditionalOnEnabledHealthIndicator("greenlock")
    @ConditionalOnMissingBean(name = "greenlockHealthIndicator")
    HealthIndicator greenlockHealthIndicator(SiteHealth health) {
        return () -> {
            SiteHealth.Verdict verdict = health.check();
            return Health.status(verdict.status())
                    .withDetails(verdict.details())
                    .build();
        };
    }
}
