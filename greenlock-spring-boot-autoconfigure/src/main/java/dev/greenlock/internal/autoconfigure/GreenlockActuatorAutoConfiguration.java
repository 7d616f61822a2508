package dev.greenlock.internal.autoconfigure;

import dev.greenlock.Greenlock;
import dev.greenlock.internal.actuator.GreenlockEndpoint;
import dev.greenlock.internal.actuator.GreenlockMetrics;
import dev.greenlock.internal.actuator.SiteHealth;
import dev.greenlock.internal.autoconfigure.testguard.TestGuard;
import dev.greenlock.internal.lifecycle.admin.MonitoringView;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.support.GreenlockClock;
import dev.greenlock.internal.tls.ParkedHandshakes;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/** Metrics, health and the endpoint, each where the application has the library for it. */
@AutoConfiguration(after = GreenlockAutoConfiguration.class)
@ConditionalOnBean(MonitoringView.class)
public final class GreenlockActuatorAutoConfiguration {

    @Bean
    SiteHealth greenlockSiteHealth(MonitoringView monitoring, GreenlockClock clock, Environment environment) {
        return new SiteHealth(monitoring, clock.clock(), TestGuard.isOffline(environment));
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "io.micrometer.core.instrument.binder.MeterBinder")
    static class WithMicrometer {

        @Bean
        GreenlockMetrics greenlockMetrics(
                MonitoringView monitoring, ParkedHandshakes parking, Stores stores, GreenlockClock clock) {
            return new GreenlockMetrics(monitoring, parking, stores, clock.clock());
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(
            name = "org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint")
    static class WithEndpoints {

        @Bean
        @ConditionalOnAvailableEndpoint
        GreenlockEndpoint greenlockEndpoint(Greenlock greenlock) {
            return new GreenlockEndpoint(greenlock);
        }
    }

    /** Its twin for Boot 3.5 is in greenlock-spring-boot3. */
    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
    static class WithHealth {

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
}
