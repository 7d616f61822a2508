package dev.greenlock.internal.autoconfigure;

import static org.springframework.aot.hint.MemberCategory.INVOKE_DECLARED_CONSTRUCTORS;
import static org.springframework.aot.hint.MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS;
import static org.springframework.aot.hint.MemberCategory.INVOKE_PUBLIC_METHODS;

import dev.greenlock.internal.dns.catalog.ProviderCatalog;
import dev.greenlock.internal.dns.catalog.ProviderCatalog.ProviderInfo;
import dev.greenlock.internal.name.NameHints;
import dev.greenlock.internal.support.CaffeineHints;
import java.net.http.HttpClient;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.ReflectionHints;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.TypeReference;

/** What we and our libraries reach by name. Spring finds the properties classes and the endpoint's operations itself. */
final class GreenlockRuntimeHints implements RuntimeHintsRegistrar {

    private static final List<String> RESOURCES = List.of(
            ProviderCatalog.RESOURCE,
            "dev/greenlock/store/schema-*.sql",
            "dev/greenlock/store/flyway/*/*.sql",
            "dev/greenlock/store/changelog.yaml",
            "org/shredzone/acme4j/version.properties");

    /** These are created by name, or have their properties set through introspection. */
    private static final List<String> INTROSPECTED = List.of(
            "org.apache.catalina.connector.Connector",
            "dev.greenlock.internal.server.tomcat.ParkingNioProtocol",
            "dev.greenlock.internal.server.tomcat.ParkingNioEndpoint",
            "org.apache.tomcat.util.net.jsse.JSSEImplementation");

    private static final List<String> SERVER_CONTEXTS = List.of(
            "org.springframework.boot.web.server.servlet.context.ServletWebServerApplicationContext",
            "org.springframework.boot.web.servlet.context.ServletWebServerApplicationContext",
            "org.springframework.boot.web.server.reactive.context.ReactiveWebServerApplicationContext",
            "org.springframework.boot.web.reactive.context.ReactiveWebServerApplicationContext");

    @Override
    public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
        RESOURCES.forEach(hints.resources()::registerPattern);
        NameHints.RESOURCES.forEach(hints.resources()::registerPattern);
        ReflectionHints reflection = hints.reflection();
        for (String type : INTROSPECTED) {
            reflection.registerType(TypeReference.of(type), INVOKE_PUBLIC_CONSTRUCTORS, INVOKE_PUBLIC_METHODS);
        }
        for (String type : SERVER_CONTEXTS) {
            reflection.registerTypeIfPresent(
                    loader, type, hint -> hint.withMethod("getWebServer", List.of(), ExecutableMode.INVOKE));
        }
        reflection.registerTypeIfPresent(
                loader, "io.netty.channel.AbstractChannel", hint -> hint.withField("remoteAddress"));
        reflection.registerTypeIfPresent(loader, "reactor.netty.http.server.HttpServerConfig", INVOKE_PUBLIC_METHODS);
        CaffeineHints.register(reflection);
        for (ProviderInfo provider : ProviderCatalog.BY_NAME.values()) {
            if (provider.hasItsDependency(loader)) {
                reflection.registerType(TypeReference.of(provider.className()), INVOKE_DECLARED_CONSTRUCTORS);
                reflection.registerTypeIfPresent(loader, provider.requiredClass());
                provider.settings().forEach(setting -> reflection.registerType(setting.type()));
            }
        }
        // For shutdownNow, which Java 17 lacks.
        reflection.registerType(HttpClient.class, INVOKE_PUBLIC_METHODS);
    }
}
