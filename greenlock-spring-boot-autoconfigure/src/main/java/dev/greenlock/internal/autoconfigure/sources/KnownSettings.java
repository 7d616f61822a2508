package dev.greenlock.internal.autoconfigure.sources;

import dev.greenlock.internal.autoconfigure.properties.AcmeProperties;
import dev.greenlock.internal.autoconfigure.properties.DnsProperties;
import dev.greenlock.internal.autoconfigure.properties.ExportProperties;
import dev.greenlock.internal.autoconfigure.properties.GreenlockProperties;
import dev.greenlock.internal.autoconfigure.properties.HttpProperties;
import dev.greenlock.internal.autoconfigure.properties.OnDemandProperties;
import dev.greenlock.internal.autoconfigure.properties.ProxyProtocolProperties;
import dev.greenlock.internal.autoconfigure.properties.RehearsalProperties;
import dev.greenlock.internal.autoconfigure.properties.RenewalProperties;
import dev.greenlock.internal.autoconfigure.properties.StoreProperties;
import dev.greenlock.internal.autoconfigure.properties.TestProperties;
import dev.greenlock.internal.autoconfigure.properties.TlsProperties;
import dev.greenlock.internal.dns.catalog.ProviderCatalog;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.BindableRuntimeHintsRegistrar;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.core.ResolvableType;

/** Every setting, from the getters of the properties classes and from the DNS providers' catalogue. */
final class KnownSettings {

    /** Not found by a scan, which a native image cannot do. A test holds the result against the IDE's metadata. */
    private static final List<Class<?>> ROOTS = List.of(
            GreenlockProperties.class,
            AcmeProperties.class,
            DnsProperties.class,
            ExportProperties.class,
            HttpProperties.class,
            OnDemandProperties.class,
            ProxyProtocolProperties.class,
            RehearsalProperties.class,
            RenewalProperties.class,
            StoreProperties.class,
            TestProperties.class,
            TlsProperties.class);

    private static final Pattern GETTER = Pattern.compile("(?:get|is)([A-Z].*)");

    /** What each leading element that is passed over adds to a distance, which is otherwise between 0 and 1. */
    private static final double COST_OF_ELEMENT = 0.12;

    /**
     * @param pattern the name, with {@code [n]} for each index
     * @param commaSeparated whether one value gives a whole list
     */
    record Known(String pattern, boolean commaSeparated) {}

    private final Map<String, Known> byLetters = new TreeMap<>();

    KnownSettings() {
        for (Class<?> root : ROOTS) {
            addGroup(
                    Objects.requireNonNull(root.getAnnotation(ConfigurationProperties.class))
                            .value(),
                    root);
        }
        ProviderCatalog.BY_NAME.values().stream()
                .flatMap(provider -> provider.settings().stream())
                .forEach(setting -> add(setting.property(), ResolvableType.forClass(setting.type())));
    }

    private void addGroup(String prefix, Class<?> type) {
        for (Method getter : type.getMethods()) {
            Matcher name = GETTER.matcher(getter.getName());
            if (name.matches() && getter.getParameterCount() == 0 && getter.getDeclaringClass() != Object.class) {
                add(
                        prefix + "." + DataObjectPropertyName.toDashedForm(name.group(1)),
                        ResolvableType.forMethodReturnType(getter));
            }
        }
    }

    private void add(String name, ResolvableType type) {
        Class<?> kind = type.toClass();
        if (!kind.isEnum() && kind.getPackageName().equals(GreenlockProperties.class.getPackageName())) {
            addGroup(name, kind);
            return;
        }
        boolean list = kind.isArray() || Collection.class.isAssignableFrom(kind);
        byLetters.put(SettingName.of(name).letters(), new Known(name, list));
        if (list) {
            add(
                    name + "[n]",
                    kind.isArray()
                            ? type.getComponentType()
                            : type.asCollection().getGeneric());
        }
    }

    Collection<Known> all() {
        return byLetters.values();
    }

    /** The setting with the same letters and indexes, however they are separated. */
    @Nullable
    Known find(SettingName name) {
        return byLetters.get(name.letters());
    }

    /** Whether settings lie below the name. */
    boolean isGroup(SettingName name) {
        return all().stream().anyMatch(known -> SettingName.of(known.pattern()).isBelow(name));
    }

    /** The longest setting that the name begins with. */
    @Nullable
    Known startOf(SettingName name) {
        return byLetters.entrySet().stream()
                .filter(entry -> name.letters().startsWith(entry.getKey()))
                .max(Comparator.comparingInt(entry -> entry.getKey().length()))
                .map(Map.Entry::getValue)
                .orElse(null);
    }

    /** Finds a misspelt setting, and one that was put in the wrong group. */
    Known nearest(SettingName name) {
        return all().stream()
                .min(Comparator.comparingDouble(known -> distance(name, SettingName.of(known.pattern()))))
                .orElseThrow();
    }

    private static double distance(SettingName given, SettingName known) {
        double least = Double.MAX_VALUE;
        for (int i = 1; i < given.elements().size(); i++) {
            for (int j = 1; j < known.elements().size(); j++) {
                String a = given.lettersFrom(i);
                String b = known.lettersFrom(j);
                if (!a.startsWith(SettingName.INDEX) && !b.startsWith(SettingName.INDEX)) {
                    double edits = (double) edits(a, b) / Math.max(a.length(), b.length());
                    least = Math.min(least, edits + COST_OF_ELEMENT * (i + j - 2));
                }
            }
        }
        return least;
    }

    /** Levenshtein's distance, with a swap of neighbours as one edit. */
    private static int edits(String a, String b) {
        int[][] table = new int[a.length() + 1][b.length() + 1];
        for (int i = 0; i <= a.length(); i++) {
            for (int j = 0; j <= b.length(); j++) {
                if (i == 0 || j == 0) {
                    table[i][j] = i + j;
                    continue;
                }
                int replaced = table[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
                table[i][j] = Math.min(replaced, 1 + Math.min(table[i - 1][j], table[i][j - 1]));
                if (i > 1 && j > 1 && a.charAt(i - 1) == b.charAt(j - 2) && a.charAt(i - 2) == b.charAt(j - 1)) {
                    table[i][j] = Math.min(table[i][j], 1 + table[i - 2][j - 2]);
                }
            }
        }
        return table[a.length()][b.length()];
    }

    /** Spring adds these itself only where Greenlock is active during the build. */
    static final class Hints implements RuntimeHintsRegistrar {

        @Override
        public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
            BindableRuntimeHintsRegistrar.forTypes(ROOTS).registerHints(hints);
        }
    }
}
