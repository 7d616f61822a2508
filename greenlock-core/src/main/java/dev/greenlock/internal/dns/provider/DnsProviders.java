package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.catalog.ProviderCatalog;
import dev.greenlock.internal.dns.catalog.ProviderCatalog.ProviderInfo;
import dev.greenlock.internal.dns.lookup.DnsException;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.DnsProvider;
import java.lang.reflect.Constructor;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Finds a DNS provider by name: the application's beans first, then defined ones, then the built-in ones. */
public final class DnsProviders implements AutoCloseable {

    /** The values of {@code greenlock.dns.provider} that need no bean. */
    public static final List<String> BUILT_IN = List.copyOf(ProviderCatalog.BY_NAME.keySet());

    private static final String PROPERTY = "greenlock.dns.provider";

    private final Map<String, Map<String, String>> properties;
    private final Map<String, DnsProvider> beans;
    private final DnsResolver resolver;
    private final Clock clock;
    private final @Nullable DnsProvider defaultProvider;
    private volatile boolean defaultOnly;
    private final Map<String, DnsProvider> builtIn = new HashMap<>();
    private final Map<String, Definition> defined = new HashMap<>();
    /** Replaced ones too: an order under way may still have records to remove with them. */
    private final List<AutoCloseable> toClose = new ArrayList<>();

    /**
     * Checks the default provider, and every built-in one that has a setting.
     *
     * @param chosen the value of {@code greenlock.dns.provider}
     * @param properties each built-in provider's settings, by its name
     * @param primary the only bean, or the primary one; it is the default unless {@code chosen} names another bean
     */
    public DnsProviders(
            @Nullable String chosen,
            Map<String, Map<String, String>> properties,
            Map<String, DnsProvider> beans,
            @Nullable DnsProvider primary,
            DnsResolver resolver,
            Clock clock) {
        this.properties = Map.copyOf(properties);
        this.beans = Map.copyOf(beans);
        this.resolver = resolver;
        this.clock = clock;
        String name = chosen == null ? "" : chosen.strip();
        try {
            if (primary != null && !beans.containsKey(name)) {
                defaultProvider = primary;
            } else {
                defaultProvider =
                        name.isEmpty() ? null : named(name, PROPERTY + " is " + Printable.quote(name) + ", which");
            }
            for (String provider : BUILT_IN) {
                if (properties.getOrDefault(provider, Map.of()).values().stream()
                        .anyMatch(value -> !value.isBlank())) {
                    builtIn(provider);
                }
            }
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** Takes every name and definition as valid, and refuses, with the reason, to write any record. */
    public static DnsProviders refusing(String reason, Clock clock) {
        return only(new Refusing(reason), clock);
    }

    /** Takes every name and definition as valid, and gives the one provider for all of them. */
    public static DnsProviders only(DnsProvider provider, Clock clock) {
        DnsProviders providers = new DnsProviders(null, Map.of(), Map.of(), provider, DnsResolver.none(), clock);
        providers.defaultOnly = true;
        return providers;
    }

    /** Whether {@code require(null)} succeeds. */
    public boolean hasDefault() {
        return defaultProvider != null;
    }

    /** The provider of that name, or for null the default one. Throws {@link SettingException} if it cannot work. */
    public DnsProvider require(@Nullable String name) {
        if (name != null && !name.isBlank() && !defaultOnly) {
            return named(
                    name.strip(),
                    "A site names the DNS provider " + Printable.quote(name) + ", in place of " + PROPERTY
                            + ", but it");
        }
        if (defaultProvider == null) {
            throw new SettingException(
                    "Wildcards and dns-01 need a DNS provider, and " + PROPERTY + " is not set.",
                    "Set it to one of " + choices() + (beans.isEmpty() ? ", or define a DnsProvider bean." : "."));
        }
        return defaultProvider;
    }

    /**
     * Makes a built-in provider from settings of its own, for sites to name. It replaces any earlier definition of the
     * name, which stays if this throws {@link SettingException}.
     *
     * @param settings by their names under {@code greenlock.dns.<provider>}, such as {@code token}
     */
    public synchronized void define(String name, String provider, Map<String, String> settings) {
        String kind = normalize(provider);
        if (!BUILT_IN.contains(kind)) {
            throw new SettingException(
                    Printable.quote(provider) + " is not a built-in DNS provider.",
                    "Use one of " + String.join(", ", BUILT_IN) + ".");
        }
        if (defaultOnly) {
            return;
        }
        Definition earlier = defined.get(name);
        if (earlier == null || !earlier.kind.equals(kind) || !earlier.settings.equals(settings)) {
            defined.put(name, new Definition(kind, settings, create(kind, ProviderSettings.ofModule(kind, settings))));
        }
    }

    @Override
    public synchronized void close() {
        for (AutoCloseable provider : toClose) {
            try {
                provider.close();
            } catch (Exception e) {
                LogFactory.getLog(DnsProviders.class).warn("A DNS provider could not be closed: " + Printable.cause(e));
            }
        }
        toClose.clear();
    }

    private synchronized DnsProvider named(String name, String subject) {
        DnsProvider bean = beans.get(name);
        if (bean != null) {
            return bean;
        }
        Definition definition = defined.get(name);
        if (definition != null) {
            return definition.provider;
        }
        if (!BUILT_IN.contains(normalize(name))) {
            throw new SettingException(
                    subject + " is neither a built-in provider nor a DnsProvider bean.",
                    "Use one of " + choices() + ".");
        }
        return builtIn(normalize(name));
    }

    private synchronized DnsProvider builtIn(String provider) {
        return builtIn.computeIfAbsent(
                provider,
                kind -> create(kind, ProviderSettings.ofProperties(kind, properties.getOrDefault(kind, Map.of()))));
    }

    private DnsProvider create(String kind, ProviderSettings settings) {
        ProviderInfo info = Objects.requireNonNull(ProviderCatalog.BY_NAME.get(kind));
        if (!info.hasItsDependency(getClass().getClassLoader())) {
            throw new SettingException(
                    "The DNS provider " + kind + " needs a library that is not on the class path.",
                    "Add the dependency " + info.dependency() + ", or change " + PROPERTY + ".");
        }
        Map<Class<?>, Object> arguments =
                Map.of(ProviderSettings.class, settings, Clock.class, clock, DnsResolver.class, resolver);
        try {
            Constructor<?> constructor = Class.forName(info.className()).getDeclaredConstructors()[0];
            Stream<Class<?>> types = Stream.of(constructor.getParameterTypes());
            Object provider = constructor.newInstance(types.map(arguments::get).toArray());
            if (provider instanceof AutoCloseable closeable) {
                toClose.add(closeable);
            }
            return (DnsProvider) provider;
        } catch (ReflectiveOperationException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e);
        }
    }

    private String choices() {
        TreeSet<String> names = new TreeSet<>(BUILT_IN);
        names.addAll(beans.keySet());
        return String.join(", ", names);
    }

    /** People write Route-53 and name.com. */
    private static String normalize(String name) {
        return name.toLowerCase(Locale.ROOT).replaceAll("[ ._-]", "");
    }

    private record Refusing(String reason) implements DnsProvider {

        @Override
        public void add(String zone, String name, String value) {
            throw new DnsException(reason);
        }

        @Override
        public void remove(String zone, String name, String value) {
            throw new DnsException(reason);
        }
    }

    /** Not a record, whose toString would show the secrets. */
    private static final class Definition {
        private final String kind;
        private final Map<String, String> settings;
        private final DnsProvider provider;

        Definition(String kind, Map<String, String> settings, DnsProvider provider) {
            this.kind = kind;
            this.settings = Map.copyOf(settings);
            this.provider = provider;
        }
    }
}
