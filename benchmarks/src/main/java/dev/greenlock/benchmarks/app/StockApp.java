package dev.greenlock.benchmarks.app;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Spring Boot with one route, and the base of {@link GreenlockApp}. */
@EnableAutoConfiguration
@RestController
public class StockApp {

    public static void main(String[] arguments) {
        SpringApplication.run(StockApp.class, arguments);
    }

    @GetMapping("/")
    String hello() {
        return "hello";
    }
}
