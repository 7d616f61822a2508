package dev.greenlock.internal.autoconfigure.sources;

import dev.greenlock.internal.autoconfigure.sources.KnownSettings.Known;
import dev.greenlock.internal.name.Printable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyCaching;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.PropertySourceOrigin;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * One entry of one property source.
 *
 * @param key its name as it was written
 * @param name the name under which it is bound
 * @param known null if nothing reads it
 */
record GivenSetting(
        PropertySource<?> source,
        String key,
        String name,
        @Nullable Known known,
        Object value,
        @Nullable Origin origin) {

    private static final String PREFIX = "greenlock";
    private static final Pattern OURS = Pattern.compile("(?is).*greenlock\\W*[._].+");

    /** None for a source that cannot list its entries. */
    static List<GivenSetting> in(PropertySource<?> source, KnownSettings settings) {
        List<GivenSetting> found = new ArrayList<>();
        if (ConfigurationPropertySource.from(source) instanceof IterableConfigurationPropertySource entries) {
            ConfigurationPropertyCaching.get(List.<ConfigurationPropertySource>of(entries))
                    .enable();
            for (ConfigurationPropertyName name : entries) {
                boolean maybe = !name.isEmpty()
                        && name.getElement(0, ConfigurationPropertyName.Form.UNIFORM)
                                .startsWith(PREFIX);
                ConfigurationProperty entry = maybe ? read(entries, name) : null;
                if (entry != null
                        && OURS.matcher(key(source, entry).replace("\0", "")).matches()) {
                    found.add(of(source, entries, entry, settings));
                }
            }
        }
        return found;
    }

    /** Boot decides whether a spelling reaches a setting: the rules differ from source to source. */
    private static GivenSetting of(
            PropertySource<?> source,
            ConfigurationPropertySource entries,
            ConfigurationProperty entry,
            KnownSettings settings) {
        SettingName spelling = SettingName.of(entry.getName().toString());
        Known known = settings.find(spelling);
        if (known != null) {
            String name = spelling.fill(known.pattern());
            ConfigurationProperty bound = read(entries, ConfigurationPropertyName.of(name));
            if (bound != null && key(source, bound).equals(key(source, entry))) {
                return new GivenSetting(source, key(source, entry), name, known, entry.getValue(), entry.getOrigin());
            }
        }
        return new GivenSetting(
                source, key(source, entry), entry.getName().toString(), null, entry.getValue(), entry.getOrigin());
    }

    private static @Nullable ConfigurationProperty read(
            ConfigurationPropertySource entries, ConfigurationPropertyName name) {
        try {
            return entries.getConfigurationProperty(name);
        } catch (RuntimeException notYet) {
            // A test's dynamic property may wait for a container. If it fails later too, binding reports that.
            return null;
        }
    }

    /** The origin of an entry of spring.application.json is that property, in another source. */
    private static String key(PropertySource<?> source, ConfigurationProperty entry) {
        return entry.getOrigin() instanceof PropertySourceOrigin origin
                        && origin.getPropertySource().equals(source)
                ? origin.getPropertyName()
                : written(entry.getName());
    }

    private static String written(ConfigurationPropertyName name) {
        StringBuilder key = new StringBuilder(name.getElement(0, ConfigurationPropertyName.Form.ORIGINAL));
        for (int i = 1; i < name.getNumberOfElements(); i++) {
            String element = name.getElement(i, ConfigurationPropertyName.Form.ORIGINAL);
            key.append(name.isNumericIndex(i) ? "[" + element + "]" : "." + element);
        }
        return key.toString();
    }

    boolean isVariable() {
        return source instanceof SystemEnvironmentPropertySource;
    }

    /** Boot's own description of an origin may repeat the key, and a mistyped key may hold its value. */
    String place() {
        if (origin instanceof PropertySourceOrigin entry && entry.getOrigin() instanceof TextResourceOrigin text) {
            return Printable.line(text.toString());
        }
        return isVariable() ? "an environment variable" : Printable.line(source.getName());
    }

    /** A property's name as it is written in this entry's source. */
    String spell(String property) {
        return isVariable()
                ? property.replaceAll("[-\\]]", "").replaceAll("[.\\[]", "_").toUpperCase(Locale.ROOT)
                : property;
    }

    /** A line for this entry's source. */
    String line(String property, String text) {
        boolean yaml = place().matches(".*\\.ya?ml\\b.*");
        return spell(property) + (yaml ? ": " : "=") + (yaml && text.startsWith("*") ? "'" + text + "'" : text);
    }

    /** The value may be secret. */
    @Override
    public String toString() {
        return name;
    }
}
