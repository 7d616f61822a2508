package dev.greenlock.internal.autoconfigure;

import static org.springframework.aot.hint.MemberCategory.INVOKE_DECLARED_CONSTRUCTORS;
import static org.springframework.aot.hint.MemberCategory.INVOKE_PUBLIC_CONSTRUCTORS;
import static org.springframework.aot.hint.MemberCategory.INVOKE_PUBLIC_METHODS;

import dev.greenlock.internal.dns.catalog.ProviderCatalog;
import dev.greenlock.internal.dns.catalog.ProviderCatalog.ProviderInfo;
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
            "dev/greenlock/internal/name/effective_tld_names.dat",
            "dev/greenlock/store/schema-*.sql",
            "com/ibm/icu/ICUConfig.properties",
            "com/ibm/icu/impl/data/icudata/nfc.nrm",
            "com/ibm/icu/impl/data/icudata/uts46.nrm",
            "com/ibm/icu/impl/data/icudata/ubidi.icu",
            "com/ibm/icu/impl/data/icudata/uprops.icu",
            "org/shredzone/acme4j/version.properties");

    /** Tomcat creates these by name, or sets their properties through introspection. */
    private static final List<String> INTROSPECTED = List.of(
            "dev.greenlock.internal.server.tomcat.ParkingNioProtocol",
            "dev.greenlock.internal.server.tomcat.ParkingNioEndpoint",
            "org.apache.tomcat.util.net.jsse.JSSEImplementation");

    private static final List<String> SERVER_CONTEXTS = List.of(
            "org.springframework.boot.web.server.servlet.context.ServletWebServerApplicationContext",
            "org.springframework.boot.web.servlet.context.ServletWebServerApplicationContext");

    /** Caffeine picks a cache class and a node class by a cache's features: ours have a size, and one an expiry. */
    private static final List<String> CAFFEINE = List.of("SSMS", "SSMSW", "PSMS", "PSWMS");

    @Override
    public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
        RESOURCES.forEach(hints.resources()::registerPattern);
        ReflectionHints reflection = hints.reflection();
        for (String type : INTROSPECTED) {
            reflection.registerType(TypeReference.of(type), INVOKE_PUBLIC_CONSTRUCTORS, INVOKE_PUBLIC_METHODS);
        }
        for (String type : SERVER_CONTEXTS) {
            reflection.registerTypeIfPresent(
                    loader, type, hint -> hint.withMethod("getWebServer", List.of(), ExecutableMode.INVOKE));
        }
        for (String type : CAFFEINE) {
            reflection.registerType(
                    TypeReference.of("com.github.benmanes.caffeine.cache." + type),
                    hint -> hint.withMembers(INVOKE_DECLARED_CONSTRUCTORS).withField("FACTORY"));
        }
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
