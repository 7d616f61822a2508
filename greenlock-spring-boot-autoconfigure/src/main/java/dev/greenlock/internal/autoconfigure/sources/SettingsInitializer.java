package dev.greenlock.internal.autoconfigure.sources;

import dev.greenlock.internal.name.Mojibake;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.env.OriginTrackedMapPropertySource;
import org.springframework.boot.origin.OriginTrackedValue;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MutablePropertySources;
import org.springframework.core.env.PropertySource;

/**
 * Puts a repaired copy of our entries just ahead of each property source that needs one, so that conditions, binding and
 * the application all read the same values. No source is changed, and no property but ours. It is first, so that a
 * test's guard sees the copies too.
 */
@Order(Ordered.HIGHEST_PRECEDENCE)
final class SettingsInitializer implements ApplicationContextInitializer<ConfigurableApplicationContext> {

    private static final String COPY = "greenlockRepaired: ";

    @Override
    public void initialize(ConfigurableApplicationContext context) {
        context.addBeanFactoryPostProcessor(new Passes(context.getEnvironment(), new KnownSettings()));
    }

    private record Passes(ConfigurableEnvironment environment, KnownSettings settings)
            implements BeanDefinitionRegistryPostProcessor {

        /** Before the conditions are evaluated. */
        @Override
        public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
            repair(warning -> {});
        }

        /** Again, now that the files of {@code @PropertySource} are there. */
        @Override
        public void postProcessBeanFactory(ConfigurableListableBeanFactory beans) {
            List<String> warnings = new ArrayList<>();
            List<GivenSetting> all = repair(warnings::add);
            if (Binder.get(environment).bind("greenlock.enabled", Boolean.class).orElseGet(() -> true)) {
                all.forEach(Passes::requireKnownEncoding);
                warnings.addAll(UnknownSettings.warnings(all, settings));
                warnings.forEach(LogFactory.getLog("dev.greenlock")::warn);
            }
        }

        private List<GivenSetting> repair(Consumer<String> warnings) {
            MutablePropertySources sources = environment.getPropertySources();
            sources.stream()
                    .map(PropertySource::getName)
                    .filter(name -> name.startsWith(COPY))
                    .toList()
                    .forEach(sources::remove);
            SettingValues values = new SettingValues(new MutablePropertySources(sources), warnings);
            List<GivenSetting> all = new ArrayList<>();
            for (PropertySource<?> source : sources.stream().toList()) {
                // All entries are copied, since Boot takes a list from one source alone.
                Map<String, Object> copy = new LinkedHashMap<>();
                boolean needed = false;
                for (GivenSetting given : GivenSetting.in(source, settings)) {
                    requireReadable(given);
                    String meant = values.repair(given);
                    needed |= meant != null;
                    copy.put(
                            given.name(), OriginTrackedValue.of(meant == null ? given.value() : meant, given.origin()));
                    all.add(given);
                }
                if (needed) {
                    sources.addBefore(
                            source.getName(), new OriginTrackedMapPropertySource(COPY + source.getName(), copy, true));
                }
            }
            return all;
        }

        /** Such a name is often a valid one, and would be ordered. */
        private static void requireKnownEncoding(GivenSetting given) {
            if (given.known() != null
                    && given.name().matches(".*\\.domains(\\[\\d+])?")
                    && given.place().contains(".properties")
                    && Mojibake.looksLikeAnotherCodePage(given.value().toString())) {
                throw new SettingException(
                        given.name() + " (" + given.place() + ") reads as "
                                + Printable.quote(given.value().toString())
                                + ", so the file seems to be in neither UTF-8 nor ISO-8859-1.",
                        "Save it as UTF-8, or give the name's xn-- form.");
            }
        }

        /** Boot drops odd characters from a name, so it would bind both of these. */
        private static void requireReadable(GivenSetting given) {
            if (given.key().contains("\0")) {
                throw new SettingException(
                        "A file with greenlock.* settings (" + given.place() + ") is saved as UTF-16, which Spring Boot"
                                + " does not read.",
                        "Save it as UTF-8.");
            }
            if (given.known() != null && Mojibake.repair(given.key()).matches("\uFEFF[#!].*")) {
                throw new SettingException(
                        given.name() + " (" + given.place() + ") is commented out, but Spring Boot reads it, since a"
                                + " byte-order mark stands before the comment.",
                        "Save the file as UTF-8 without that mark, or delete the line.");
            }
        }
    }
}
