package dev.greenlock.internal.autoconfigure.rehearsal;

import dev.greenlock.internal.autoconfigure.properties.AcmeProperties;
import dev.greenlock.internal.autoconfigure.properties.ExportProperties;
import dev.greenlock.internal.autoconfigure.properties.GreenlockProperties;
import dev.greenlock.internal.autoconfigure.properties.RehearsalProperties;
import dev.greenlock.internal.autoconfigure.properties.TestProperties;
import dev.greenlock.internal.autoconfigure.testguard.TestGuard;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.internal.store.record.EncryptionKeys;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.CertificateStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.core.env.Environment;
import org.springframework.util.FileSystemUtils;

/**
 * Cuts the application off from its CAs, stores, import and export while it rehearses. It works on the bound beans, so no
 * property source can overrule it.
 */
public final class RehearsalGuard {

    static final String BEAN = "greenlockRehearsalGuard";
    static final ConfigurationPropertyName GROUP = ConfigurationPropertyName.of("greenlock.rehearsal");

    /** Nothing can listen on port 0. */
    private static final String NOWHERE = "https://127.0.0.1:0/no-ca-in-a-rehearsal";

    private final RehearsalProperties properties;
    private @Nullable RehearsalPlan plan;
    private @Nullable Path folder;
    private int stores;

    RehearsalGuard(RehearsalProperties properties) {
        this.properties = properties;
    }

    /**
     * Any setting in the group counts, even an empty or misspelt one: to start normally then would order from
     * production. A user's test never rehearses.
     */
    public static boolean isAskedFor(Environment environment) {
        if (TestGuard.hides(environment, TestProperties.Part.ALL)) {
            return false;
        }
        for (ConfigurationPropertySource source : ConfigurationPropertySources.get(environment)) {
            if (source.getConfigurationProperty(GROUP) != null
                    || source.getConfigurationProperty(GROUP.append("domains")) != null
                    || source.containsDescendantOf(GROUP) == ConfigurationPropertyState.PRESENT) {
                return true;
            }
        }
        return false;
    }

    /** Null outside a rehearsal. */
    public static @Nullable RehearsalGuard in(BeanFactory beans) {
        return beans.containsBean(BEAN) ? beans.getBean(BEAN, RehearsalGuard.class) : null;
    }

    /** Not this bean itself, which Spring would count twice, and then warn about every other. */
    BeanPostProcessor postProcessor() {
        return new BeanPostProcessor() {
            @Override
            public Object postProcessAfterInitialization(Object bean, String name) {
                cutOff(bean);
                return bean;
            }
        };
    }

    private void cutOff(Object bean) {
        if (bean instanceof AcmeProperties acme) {
            plan = RehearsalPlan.of(properties, acme);
            acme.setServer(NOWHERE);
            acme.setFallbacks(new ArrayList<>());
        } else if (bean instanceof GreenlockProperties sites) {
            sites.setImportFrom(null);
        } else if (bean instanceof ExportProperties export) {
            export.setDirectory(null);
        }
    }

    RehearsalPlan plan() {
        return Objects.requireNonNull(plan);
    }

    /** An empty store, which also answers to these bean names. It is deleted with the context. */
    public synchronized Stores newStores(Collection<String> beanNames, Clock clock) {
        CertificateStore store = new FileStore(folder().resolve("store-" + stores++), clock);
        Map<String, CertificateStore> named = new HashMap<>();
        beanNames.forEach(name -> named.put(name, store));
        return new Stores(store, named, EncryptionKeys.NONE);
    }

    private Path folder() {
        if (folder == null) {
            try {
                folder = Files.createTempDirectory("greenlock-rehearsal-");
            } catch (IOException e) {
                throw new SettingException(
                        "No temporary folder could be made for the rehearsal's store: " + Printable.cause(e),
                        "Point java.io.tmpdir at a folder that can be written.",
                        e);
            }
        }
        return folder;
    }

    synchronized void close() throws IOException {
        FileSystemUtils.deleteRecursively(folder);
    }
}
