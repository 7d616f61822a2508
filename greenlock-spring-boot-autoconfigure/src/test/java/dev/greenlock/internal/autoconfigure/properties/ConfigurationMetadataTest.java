package dev.greenlock.internal.autoconfigure.properties;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.internal.autoconfigure.properties.ConfigurationPage.Property;
import dev.greenlock.internal.dns.catalog.ProviderCatalog;
import dev.greenlock.internal.dns.provider.DnsProviders;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.context.annotation.ClassPathScanningCandidateComponentProvider;
import org.springframework.core.type.filter.AnnotationTypeFilter;
import org.springframework.util.ReflectionUtils;

class ConfigurationMetadataTest {

    private static final Path PAGE = Path.of("../docs/configuration.md");
    private static final String MARK = "<!-- ConfigurationMetadataTest writes the rest of this page. -->\n";

    @Test
    void thePageIsInStepWithTheMetadata() throws Exception {
        String page = Files.readString(PAGE).replace("\r\n", "\n");
        assertThat(page).contains(MARK);
        String expected = page.substring(0, page.indexOf(MARK)) + MARK + ConfigurationPage.tables();
        if (Boolean.getBoolean("docs.write")) {
            Files.writeString(PAGE, expected);
        }

        assertThat(PAGE)
                .as("docs/configuration.md; run this test with -Ddocs.write to update it")
                .hasContent(expected);
    }

    @Test
    void theMetadataDescribesEveryFieldAndHasItsRealDefault() throws Exception {
        Map<String, Object> fields = new HashMap<>();
        var scanner = new ClassPathScanningCandidateComponentProvider(false);
        scanner.addIncludeFilter(new AnnotationTypeFilter(ConfigurationProperties.class));
        for (var found : scanner.findCandidateComponents(getClass().getPackageName())) {
            Class<?> type = Class.forName(found.getBeanClassName());
            collect(
                    type.getAnnotation(ConfigurationProperties.class).value(),
                    type.getConstructor().newInstance(),
                    fields);
        }
        ProviderCatalog.BY_NAME
                .values()
                .forEach(provider -> provider.settings().forEach(setting -> fields.put(setting.property(), null)));
        List<Property> properties = ConfigurationPage.fromMetadata().stream()
                .filter(property -> property.name().startsWith("greenlock."))
                .toList();

        assertThat(properties).extracting(Property::name).containsExactlyInAnyOrderElementsOf(fields.keySet());
        for (Property property : properties) {
            assertThat(property.description()).as(property.name()).endsWith(".").doesNotContain("{@");
            Object real = fields.get(property.name());
            if (real instanceof Duration) {
                assertThat(DurationStyle.detectAndParse(property.standard()))
                        .as(property.name())
                        .isEqualTo(real);
            } else {
                assertThat(property.standard()).as(property.name()).isEqualTo(ConfigurationPage.text(real));
            }
        }
    }

    @Test
    void hintsNameRealPropertiesAndEveryBuiltInDnsProvider() throws Exception {
        List<String> names =
                ConfigurationPage.fromMetadata().stream().map(Property::name).toList();
        Map<Object, Object> values = new HashMap<>();
        ConfigurationPage.metadata("hints").forEach(hint -> values.put(hint.get("name"), hint.get("values")));

        assertThat(values.keySet()).contains("greenlock.acme.server").allMatch(names::contains);
        assertThat((List<?>) values.get("greenlock.dns.provider"))
                .extracting("value")
                .containsExactlyElementsOf(DnsProviders.BUILT_IN);
    }

    /** A final field is a nested group. */
    private static void collect(String prefix, Object bean, Map<String, Object> into) {
        ReflectionUtils.doWithFields(
                bean.getClass(),
                (Field field) -> {
                    field.setAccessible(true);
                    String name = prefix + "." + ConfigurationPage.dashed(field.getName());
                    if (Modifier.isFinal(field.getModifiers())) {
                        collect(name, field.get(bean), into);
                    } else {
                        into.put(name, field.get(bean));
                    }
                },
                field -> !Modifier.isStatic(field.getModifiers()));
    }
}
