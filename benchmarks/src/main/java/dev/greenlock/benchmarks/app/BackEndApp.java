package dev.greenlock.benchmarks.app;

import org.springframework.boot.SpringApplication;
import org.springframework.context.annotation.Import;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** What the reverse proxies stand in front of. */
@Import(StockApp.class)
@RestController
public class BackEndApp {

    public static void main(String[] arguments) {
        SpringApplication.run(BackEndApp.class, arguments);
    }

    /** The sample gateway asks here about each new name. */
    @GetMapping("/domains")
    void isCustomer() {}
}
