package com.example;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;

/** An application that knows nothing of Greenlock. It writes down its beans, to compare with and without the starter. */
@SpringBootApplication
@EnableCaching
public class Bystander {

    public static void main(String[] args) throws IOException {
        try (ConfigurableApplicationContext context = SpringApplication.run(Bystander.class, args)) {
            ConfigurableListableBeanFactory beans = context.getBeanFactory();
            Set<String> lines = new TreeSet<>();
            for (String name : beans.getBeanDefinitionNames()) {
                Class<?> type = beans.getType(name);
                // The name of a generated class differs from run to run.
                lines.add(name + " " + (type == null ? null : type.getName().replaceAll("(\\$\\$|\\$Proxy).*", "")));
            }
            Files.write(Path.of(context.getEnvironment().getRequiredProperty("beans-file")), lines);
        }
    }
}
