package dev.greenlock.sample;

import dev.greenlock.Approval;
import dev.greenlock.DomainApprover;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;

/** HTTPS takes the name in application.yaml and the bean below. The other classes are the page. */
@SpringBootApplication
@EnableConfigurationProperties(SampleProperties.class)
public class SampleApplication {

    public static void main(String[] args) {
        SpringApplication.run(SampleApplication.class, args);
    }

    /** A tenant gets its certificate during its first visit. Any other name gets a TLS alert. */
    @Bean
    DomainApprover approver(Tenants tenants) {
        return request -> tenants.contains(request.serverName()) ? Approval.allow() : Approval.deny();
    }
}
