package dev.greenlock.internal.autoconfigure;

import dev.greenlock.Greenlock;
import java.util.Objects;
import org.springframework.core.env.Environment;

/** Names this library and the application to the CA, as RFC 8555 asks. Nothing else about either is sent anywhere. */
final class UserAgent {

    private UserAgent() {}

    static String of(Environment environment) {
        String version = Objects.requireNonNullElse(Greenlock.class.getPackage().getImplementationVersion(), "dev");
        String name = Checked.text(environment.getProperty("spring.application.name"));
        return "greenlock-spring-boot/" + version + " " + token(name == null ? "application" : name);
    }

    private static String token(String text) {
        String token = text.replaceAll("[^A-Za-z0-9._+-]+", "-");
        return token.substring(0, Math.min(token.length(), 64));
    }
}
