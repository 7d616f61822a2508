package dev.greenlock.sample;

import java.nio.file.Path;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts the sample as scripts/run does, but on free ports. */
final class LocalSample {

    private LocalSample() {}

    static ConfigurableApplicationContext start(Path folder) {
        return SpringApplication.run(
                SampleApplication.class,
                "--spring.profiles.include=local",
                "--sample.directory=" + folder,
                "--server.port=0",
                "--greenlock.http.port=0");
    }
}
