package dev.greenlock.internal.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.greenlock.internal.dns.catalog.CatalogWriter;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.support.GreenlockClock;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import javax.tools.ToolProvider;
import org.jose4j.json.JsonUtil;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.actuate.endpoint.SanitizableData;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Does to one new source file what the build does, and starts on the result. */
class OneFileDnsProviderTest {

    private static final String SOURCE = """
            package dev.greenlock.internal.dns.provider;

            import dev.greenlock.internal.dns.catalog.BuiltInProvider;
            import dev.greenlock.internal.dns.catalog.BuiltInProvider.Setting;
            import java.time.Duration;

            @BuiltInProvider(name = "gandi", description = "Gandi's API.", settings = {
                @Setting(name = "api-key", secret = true, description = "The key."),
                @Setting(name = "sharing-id", description = "The organisation."),
                @Setting(name = "zones", type = String[].class, description = "The zones."),
                @Setting(name = "time-limit", type = Duration.class, description = "The wait.")})
            record GandiProvider(ProviderSettings settings) implements dev.greenlock.spi.DnsProvider {
                public void add(String zone, String name, String value) {}
                public void remove(String zone, String name, String value) {}
                public String toString() {
                    return settings.find("api-key") + " " + settings.find("sharing-id") + " " + settings.list("zones")
                            + " " + settings.duration("time-limit", Duration.ZERO);
                }
            }
            """;

    @TempDir
    Path classes;

    private final List<String> requested = new ArrayList<>();

    @Test
    void isFoundBoundMaskedAndDescribed() throws Exception {
        build(SOURCE);

        assertThat(run(
                        Start.class,
                        Map.of(
                                "greenlock.dns.provider", "Gandi",
                                "GREENLOCK_DNS_GANDI_APIKEY", "k3y",
                                "greenlock.dns.gandi.sharingId", "shop",
                                "greenlock.dns.gandi.zones", "a.test, b.test",
                                "GREENLOCK_DNS_GANDI_TIME_LIMIT", "90s")))
                .isEqualTo("k3y shop [a.test, b.test] PT1M30S");
        assertThat(run(Mask.class, Map.of("GREENLOCK_DNS_GANDI_APIKEY", "k3y"))).isEqualTo("******");
        assertThat(run(Mask.class, Map.of("greenlock.dns.gandi.sharing-id", "shop")))
                .isEqualTo("shop");
        Map<String, Object> metadata =
                JsonUtil.parseJson(Files.readString(classes.resolve("META-INF/spring-configuration-metadata.json")));
        assertThat(List.<Object>copyOf((List<?>) metadata.get("properties")))
                .contains(
                        Map.of(
                                "name",
                                "greenlock.dns.gandi.api-key",
                                "type",
                                "java.lang.String",
                                "description",
                                "The key."),
                        Map.of(
                                "name",
                                "greenlock.dns.gandi.time-limit",
                                "type",
                                "java.time.Duration",
                                "description",
                                "The wait."));
        assertThat((List<?>) metadata.get("hints"))
                .extracting("values")
                .containsExactly(List.of(Map.of("value", "gandi", "description", "Gandi's API.")));
    }

    @Test
    void settingThatCouldNotBeBoundStopsTheBuild() {
        assertThatThrownBy(() -> build(SOURCE.replace("sharing-id", "sharingId")))
                .rootCause()
                .hasMessageContaining("greenlock.dns.gandi.sharingId needs a name in kebab-case");
    }

    @Test
    void readingASettingThatIsNotDeclaredFails() throws Exception {
        build(SOURCE.replace("find(\"api-key\")", "find(\"token\")"));

        assertThatThrownBy(() -> run(Start.class, Map.of("greenlock.dns.provider", "gandi")))
                .hasMessageContaining("GandiProvider reads token, for which it has no @Setting");
    }

    @Test
    void onlyTheChosenProviderIsLoaded() throws Exception {
        run(Start.class, Map.of("greenlock.dns.provider", "cloudflare", "greenlock.dns.cloudflare.token", "t"));

        assertThat(requested)
                .anyMatch(name -> name.endsWith(".CloudflareProvider"))
                .noneMatch(name -> name.contains("Route53") || name.startsWith("software.amazon"));
    }

    private void build(String source) throws Exception {
        String file =
                Files.writeString(classes.resolve("GandiProvider.java"), source).toString();
        String core = new File(locationOf(CatalogWriter.class).toURI()).getPath();
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(null, null, null, "-proc:none", "-cp", core, "-d", classes.toString(), file))
                .isZero();
        try (URLClassLoader loader = new OwnCopyWithoutAws()) {
            loader.loadClass(CatalogWriter.class.getName())
                    .getMethod("main", String[].class)
                    .invoke(null, (Object) new String[] {classes.toString()});
        }
    }

    @SuppressWarnings("unchecked")
    private Object run(Class<?> step, Map<String, Object> variables) throws Exception {
        try (URLClassLoader loader = new OwnCopyWithoutAws()) {
            return ((Function<Object, Object>)
                            loader.loadClass(step.getName()).getConstructor().newInstance())
                    .apply(variables);
        }
    }

    private static URL locationOf(Class<?> type) {
        return type.getProtectionDomain().getCodeSource().getLocation();
    }

    public static final class Start implements Function<Map<String, Object>, Object> {
        @Override
        public Object apply(Map<String, Object> variables) {
            try (var context = new AnnotationConfigApplicationContext()) {
                context.setClassLoader(getClass().getClassLoader());
                context.getEnvironment()
                        .getPropertySources()
                        .addFirst(new SystemEnvironmentPropertySource("systemEnvironment", variables));
                context.registerBean(GreenlockClock.class, () -> new GreenlockClock(Clock.systemUTC()));
                context.register(DnsConfiguration.class);
                context.refresh();
                return context.getBean(DnsProviders.class).require(null).toString();
            }
        }
    }

    public static final class Mask implements Function<Map<String, Object>, Object> {
        @Override
        public Object apply(Map<String, Object> variables) {
            Map.Entry<String, Object> only = variables.entrySet().iterator().next();
            return new SecretsAutoConfiguration.Sanitizing()
                    .greenlockSanitizingFunction()
                    .apply(new SanitizableData(null, only.getKey(), only.getValue()))
                    .getValue();
        }
    }

    /** Loads our classes anew, with what the test has built before them. */
    private final class OwnCopyWithoutAws extends URLClassLoader {

        OwnCopyWithoutAws() throws Exception {
            super(
                    new URL[] {
                        classes.toUri().toURL(),
                        locationOf(CatalogWriter.class),
                        locationOf(DnsConfiguration.class),
                        locationOf(Start.class)
                    },
                    Start.class.getClassLoader());
        }

        @Override
        protected synchronized Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            requested.add(name);
            if (name.startsWith("software.amazon")) {
                throw new ClassNotFoundException(name);
            }
            if (!name.startsWith("dev.greenlock")) {
                return super.loadClass(name, resolve);
            }
            Class<?> loaded = findLoadedClass(name);
            return loaded != null ? loaded : findClass(name);
        }

        @Override
        public URL getResource(String name) {
            URL own = findResource(name);
            return own != null ? own : super.getResource(name);
        }
    }
}
