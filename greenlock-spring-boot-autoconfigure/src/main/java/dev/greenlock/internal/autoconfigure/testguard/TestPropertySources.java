package dev.greenlock.internal.autoconfigure.testguard;

import java.util.List;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SimpleCommandLinePropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.test.context.MergedContextConfiguration;
import org.springframework.test.context.support.TestPropertySourceUtils;

/** Tells a test's own properties from the application's. */
final class TestPropertySources {

    private static final List<String> NAMES = List.of(
            "Dynamic Test Properties",
            TestPropertySourceUtils.INLINED_PROPERTIES_PROPERTY_SOURCE_NAME,
            // Only @SpringBootTest(args) gives a test's application a command line.
            SimpleCommandLinePropertySource.COMMAND_LINE_PROPERTY_SOURCE_NAME);

    private TestPropertySources() {}

    static Iterable<ConfigurationPropertySource> of(
            ConfigurableApplicationContext context, MergedContextConfiguration test) {
        // Spring marks the files of @TestPropertySource in no way, so they are loaded again to learn their names.
        StandardEnvironment files = new StandardEnvironment() {
            @Override
            protected void customizePropertySources(MutablePropertySources none) {}

            @Override
            public String resolveRequiredPlaceholders(String text) {
                return context.getEnvironment().resolveRequiredPlaceholders(text);
            }
        };
        TestPropertySourceUtils.addPropertySourcesToEnvironment(files, context, test.getPropertySourceDescriptors());
        List<PropertySource<?>> own = context.getEnvironment().getPropertySources().stream()
                .filter(source -> NAMES.contains(source.getName())
                        || files.getPropertySources().contains(source.getName()))
                .toList();
        return ConfigurationPropertySources.from(own);
    }
}
