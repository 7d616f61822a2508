package dev.greenlock.internal.autoconfigure.properties;

import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jose4j.json.JsonUtil;
import org.jose4j.lang.JoseException;
import org.springframework.util.ClassUtils;

/** Makes the tables of docs/configuration.md from the metadata, and from the classes that it leaves out. */
final class ConfigurationPage {

    private static final String METADATA = "target/classes/META-INF/spring-configuration-metadata.json";
    private static final Path SOURCES = Path.of("src/main/java/dev/greenlock/internal/autoconfigure/properties");
    private static final String FALLBACK = "greenlock.acme.fallbacks[n].";

    record Property(String name, String type, String standard, String description) {}

    private ConfigurationPage() {}

    @SuppressWarnings("unchecked")
    static List<Map<String, Object>> metadata(String section) throws IOException, JoseException {
        List<Map<String, Object>> entries = new ArrayList<>();
        for (String module : List.of(".", "../greenlock-core")) {
            entries.addAll((List<Map<String, Object>>) JsonUtil.parseJson(Files.readString(Path.of(module, METADATA)))
                    .get(section));
        }
        return entries;
    }

    static List<Property> fromMetadata() throws IOException, JoseException {
        return metadata("properties").stream()
                .map(entry -> new Property(
                        (String) entry.get("name"),
                        (String) entry.get("type"),
                        text(entry.get("defaultValue")),
                        text(entry.get("description"))))
                .toList();
    }

    static String tables() throws Exception {
        List<Property> all = new ArrayList<>(fromMetadata());
        for (Field field : CaProperties.class.getDeclaredFields()) {
            String name = "greenlock.acme." + dashed(field.getName());
            fromMetadata().stream()
                    .filter(main -> main.name().equals(name) || main.name().startsWith(name + "."))
                    .forEach(main -> all.add(new Property(
                            main.name().replace("greenlock.acme.", FALLBACK),
                            main.type(),
                            main.standard(),
                            main.description())));
        }
        all.addAll(fields(FALLBACK, new AcmeProperties.Fallback()));
        all.addAll(fields("greenlock.sites[n].", new SiteProperties()));
        all.sort(Comparator.comparing(ConfigurationPage::group).thenComparing(Property::name));

        StringBuilder page = new StringBuilder();
        String group = "";
        for (Property property : all) {
            if (!group(property).equals(group)) {
                group = group(property);
                page.append("\n## `" + group + "`\n\n| Property | Type | Default | Meaning |\n|---|---|---|---|\n");
            }
            page.append("| `" + property.name() + "` | " + type(property.type()) + " | "
                    + (property.standard().isEmpty() ? "" : "`" + property.standard() + "`") + " | "
                    + property.description().replace("|", "\\|") + " |\n");
        }
        return page.toString();
    }

    /** The processor does not describe the elements of a list. */
    private static List<Property> fields(String prefix, Object element) throws Exception {
        Class<?> type = element.getClass();
        String source = Files.readString(SOURCES.resolve(type.getNestHost().getSimpleName() + ".java"));
        List<Property> properties = new ArrayList<>();
        for (Field field : type.getDeclaredFields()) {
            Matcher comment = Pattern.compile(
                            "/\\*\\*((?:[^*]++|\\*(?!/))*+)\\*/\\s+private [^;=(]* " + field.getName() + "\\b")
                    .matcher(source);
            if (!comment.find()) {
                throw new AssertionError(field + " has no Javadoc.");
            }
            field.setAccessible(true);
            properties.add(new Property(
                    prefix + dashed(field.getName()),
                    field.getGenericType().getTypeName(),
                    text(field.get(element)),
                    comment.group(1).replaceAll("\\s+(\\*\\s+)?", " ").strip()));
        }
        return properties;
    }

    private static String group(Property property) {
        String name = property.name();
        if (name.startsWith(FALLBACK)) {
            return FALLBACK.substring(0, FALLBACK.length() - 1);
        }
        String[] parts = name.split("\\.");
        return parts.length > 2 && parts[0].equals("greenlock") ? parts[0] + "." + parts[1] : parts[0];
    }

    private static String type(String name) throws ClassNotFoundException {
        if (name.endsWith(">")) {
            return "list of " + type(name.substring(name.indexOf('<') + 1, name.length() - 1));
        }
        Class<?> type = ClassUtils.resolvePrimitiveIfNecessary(ClassUtils.forName(name, null));
        if (type.isEnum()) {
            return Stream.of(type.getEnumConstants())
                    .map(value -> "`" + text(value) + "`")
                    .collect(Collectors.joining(", "));
        }
        return name.startsWith("dev.greenlock")
                ? "entries"
                : type.getSimpleName().toLowerCase(Locale.ROOT);
    }

    static String text(Object value) {
        if (value instanceof Collection<?> values) {
            return values.stream().map(ConfigurationPage::text).collect(Collectors.joining(", "));
        }
        return value instanceof Enum<?> constant
                ? constant.name().toLowerCase(Locale.ROOT).replace('_', '-')
                : Objects.toString(value, "");
    }

    static String dashed(String field) {
        return field.replaceAll("([A-Z])", "-$1").toLowerCase(Locale.ROOT);
    }
}
