package com.example;

import dev.greenlock.Approval;
import dev.greenlock.DomainApprover;
import org.springframework.aot.AotDetector;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@SpringBootApplication
@RestController
public class ConsumerApplication {

    public static void main(String[] args) {
        SpringApplication.run(ConsumerApplication.class, args);
    }

    @Bean
    DomainApprover tenants(ObjectProvider<JdbcTemplate> database) {
        // Asked for late, so that nothing but Greenlock sets off the migrations before the first visit.
        return request -> database.getObject()
                        .queryForList("SELECT host FROM tenants WHERE host = ?", request.serverName())
                        .isEmpty()
                ? Approval.deny()
                : Approval.allow();
    }

    @GetMapping("/")
    String whatRuns() {
        return "boot=" + SpringBootVersion.getVersion() + " aot=" + AotDetector.useGeneratedArtifacts();
    }
}
