package com.example;

import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Runs on either web stack. */
@SpringBootApplication
@RestController
public class HelloApplication {

    @GetMapping("/")
    String hello() {
        return "hello";
    }
}
