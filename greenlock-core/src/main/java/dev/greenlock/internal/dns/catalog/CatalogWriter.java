package dev.greenlock.internal.dns.catalog;

import dev.greenlock.internal.dns.catalog.BuiltInProvider.Setting;
import dev.greenlock.spi.DnsProvider;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jose4j.json.JsonUtil;
import org.springframework.util.Assert;

/** A build step. From the compiled {@link BuiltInProvider}s it writes the {@link ProviderCatalog} and the IDE's metadata. */
public final class CatalogWriter {

    private static final String PACKAGE = "dev.greenlock.internal.dns.provider.";
    private static final Map<Class<?>, String> TYPES = Map.of(
            String.class, "java.lang.String",
            Duration.class, "java.time.Duration",
            String[].class, "java.util.List<java.lang.String>");

    private final StringBuilder catalog = new StringBuilder();
    private final SortedMap<String, Object> names = new TreeMap<>();
    private final List<Object> properties = new ArrayList<>();
    private final List<Object> hints = new ArrayList<>();

    /** @param arguments the folder of compiled classes, which must be on the class path */
    public static void main(String[] arguments) throws IOException, ClassNotFoundException {
        Path classes = Path.of(arguments[0]);
        CatalogWriter writer = new CatalogWriter();
        try (Stream<Path> files = Files.list(classes.resolve(PACKAGE.replace('.', '/')))) {
            for (Path file : files.sorted().toList()) {
                String name = PACKAGE + file.getFileName().toString().replace(".class", "");
                Class<?> type = Class.forName(name, false, CatalogWriter.class.getClassLoader());
                if (type.isAnnotationPresent(BuiltInProvider.class)) {
                    writer.add(type, type.getAnnotation(BuiltInProvider.class));
                }
            }
        }
        write(classes.resolve(ProviderCatalog.RESOURCE), writer.catalog.toString());
        write(classes.resolve("META-INF/spring-configuration-metadata.json"), writer.metadata());
    }

    private void add(Class<?> type, BuiltInProvider provider) {
        String name = provider.name();
        Assert.state(name.matches("[a-z0-9]+") && !names.containsKey(name), type + " needs a new name, of a-z0-9.");
        Assert.isAssignable(DnsProvider.class, type);
        Assert.state(type.getDeclaredConstructors().length == 1, type + " needs exactly one constructor.");
        names.put(name, new TreeMap<>(Map.of("value", name, "description", provider.description())));
        catalog.append(String.join(",", name, type.getName(), provider.dependency(), provider.requiredClass()));
        for (Setting setting : provider.settings()) {
            String property = "greenlock.dns." + name + "." + setting.name();
            Assert.state(
                    setting.name().matches("[a-z][a-z0-9-]*") && TYPES.containsKey(setting.type()),
                    property + " needs a name in kebab-case, and the type String, Duration or String[].");
            catalog.append("," + setting.name() + "," + setting.type().getTypeName() + "," + setting.secret());
            List<?> values = Stream.of(setting.suggestions())
                    .map(value -> Map.of("value", value))
                    .toList();
            describe(property, setting.type(), setting.description(), values, Map.of("name", "any"));
        }
        catalog.append('\n');
    }

    /** The choice of provider is described here too: a hint counts only in the file that has its property. */
    private String metadata() {
        String choices = String.join(", ", names.keySet()) + ", or the name of a DnsProvider bean";
        String description = "Who writes dns-01 records: " + choices + ". Wildcards need one.";
        var target = Map.of("target", DnsProvider.class.getName());
        var beans = new TreeMap<>(Map.of("name", "spring-bean-reference", "parameters", target));
        describe("greenlock.dns.provider", String.class, description, names.values(), beans);
        return JsonUtil.toJson(new TreeMap<>(Map.of("properties", properties, "hints", hints)));
    }

    /** The maps are sorted, so that each build writes the same bytes. */
    private void describe(String name, Class<?> type, String description, Collection<?> values, Object source) {
        properties.add(new TreeMap<>(Map.of("name", name, "type", TYPES.get(type), "description", description)));
        if (!values.isEmpty()) {
            hints.add(new TreeMap<>(Map.of("name", name, "values", values, "providers", List.of(source))));
        }
    }

    /** A file written anew would have every later module built anew. */
    private static void write(Path file, String text) throws IOException {
        if (!Files.exists(file) || !Files.readString(file).equals(text)) {
            Files.createDirectories(file.getParent());
            Files.writeString(file, text);
        }
    }
}
