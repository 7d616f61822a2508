package dev.greenlock.benchmarks.app;

import org.springframework.boot.SpringApplication;

/** {@link GreenlockApp} without the server for its gauges, which is no part of a start-up. */
public final class ApproverApp {

    private ApproverApp() {}

    public static void main(String[] arguments) {
        SpringApplication.run(GreenlockApp.class, arguments);
    }
}
