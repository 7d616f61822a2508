package dev.greenlock.internal.autoconfigure.properties;

import dev.greenlock.Greenlock;
import java.util.Objects;
import org.springframework.core.env.Environment;

/** Names this library and the application to the CA, as RFC 8555 asks. Nothing else about either is sent anywhere. */
public final class UserAgent {

    private UserAgent() {}

    public static String of(Environment environment) {
        String version = Objects.requireNonNullElse(Greenlock.class.getPackage().getImplementationVersion(), "dev");
        String name = PropertyChecks.text(environment.getProperty("spring.application.name"));
        return "greenlock-spring-boot/" + version + " " + token(name == null ? "application" : name);
    }

    private static String token(String text) {
        String token = text.replaceAll("[^A-Za-z0-9._+-]+", "-");
        return token.substring(0, Math.min(token.length(), 64));
    }
}
