package com.example;

import dev.greenlock.Approval;
import dev.greenlock.DomainApprover;
import org.springframework.aot.AotDetector;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@SpringBootApplication
@RestController
public class ConsumerApplication {

    public static void main(String[] args) {
        SpringApplication.run(ConsumerApplication.class, args);
    }

    @Bean
    DomainApprover tenants() {
        return request -> request.serverName().equals("tenant.test") ? Approval.allow() : Approval.deny();
    }

    @GetMapping("/")
    String whatRuns() {
        return "boot=" + SpringBootVersion.getVersion() + " aot=" + AotDetector.useGeneratedArtifacts();
    }
}
