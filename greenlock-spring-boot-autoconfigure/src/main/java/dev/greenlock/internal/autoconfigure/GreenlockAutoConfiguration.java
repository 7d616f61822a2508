package dev.greenlock.internal.autoconfigure;

import dev.greenlock.Approval;
import dev.greenlock.DomainApprover;
import dev.greenlock.internal.autoconfigure.rehearsal.RehearsalConfiguration;
import dev.greenlock.internal.autoconfigure.server.ServerConfiguration;
import dev.greenlock.internal.support.GreenlockClock;
import java.time.Clock;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;

/** Greenlock's entry point. */
@AutoConfiguration
@ConditionalOnGreenlock
@Import({
    StoreConfiguration.class,
    DnsConfiguration.class,
    LocalCaConfiguration.class,
    LifecycleConfiguration.class,
    FilesConfiguration.class,
    RehearsalConfiguration.class,
    ServerConfiguration.class
})
public final class GreenlockAutoConfiguration {

    @Bean
    @ConditionalOnMissingBean
    DomainApprover greenlockDomainApprover() {
        return request -> Approval.deny();
    }

    @Bean
    @ConditionalOnMissingBean
    GreenlockClock greenlockClock() {
        return new GreenlockClock(Clock.systemUTC());
    }
}
