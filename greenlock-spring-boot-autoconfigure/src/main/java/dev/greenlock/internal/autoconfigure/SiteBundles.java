package dev.greenlock.internal.autoconfigure;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.files.export.LiveKeys;
import dev.greenlock.internal.name.Printable;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleKey;
import org.springframework.boot.ssl.SslBundleRegistry;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.ssl.SslManagerBundle;
import org.springframework.boot.ssl.SslOptions;
import org.springframework.boot.ssl.SslStoreBundle;

/**
 * An {@link SslBundle} for each configured site. It needs no other bean: a store's own client may ask for the registry
 * while the store is being made.
 */
final class SiteBundles {

    private static final Log log = LogFactory.getLog(SiteBundles.class);

    /** Every bundle there ever was, since a registry cannot drop one. */
    private final Map<String, LiveKeys> bundles = new HashMap<>();

    private final Map<SslBundleRegistry, Set<String>> registered = new HashMap<>();
    private Set<String> subjects = Set.of();

    SiteBundles(Collection<String> subjects) {
        setSubjects(subjects, subject -> null);
    }

    synchronized void attach(SslBundleRegistry registry) {
        if (registered.putIfAbsent(registry, new HashSet<>()) == null) {
            bundles.forEach((subject, keys) -> register(registry, subject, keys));
        }
    }

    /** A site that has gone is left with no certificate: its last would expire and fail Boot's health check. */
    synchronized void setSubjects(Collection<String> next, Function<String, @Nullable CertifiedKey> inService) {
        List<String> gone = new ArrayList<>(subjects);
        Set<String> now = Set.copyOf(next);
        gone.removeIf(now::contains);
        gone.forEach(subject -> set(subject, null));
        Set<String> before = subjects;
        subjects = now;
        for (String subject : next) {
            if (!bundles.containsKey(subject)) {
                LiveKeys keys = new LiveKeys();
                bundles.put(subject, keys);
                registered.keySet().forEach(registry -> register(registry, subject, keys));
            }
            if (!before.contains(subject)) {
                set(subject, inService.apply(subject));
            }
        }
    }

    /** Does nothing for a site that is not configured. */
    synchronized void set(String subject, @Nullable CertifiedKey pair) {
        LiveKeys keys = bundles.get(subject);
        if (keys == null || !subjects.contains(subject) || !keys.set(pair)) {
            return;
        }
        registered.forEach((registry, names) -> {
            try {
                if (names.contains(subject)) {
                    registry.updateBundle(subject, new Bundle(keys));
                }
            } catch (RuntimeException e) {
                log.warn(
                        subject + ": a user of its SslBundle failed to take the new certificate: " + Printable.cause(e),
                        e);
            }
        });
    }

    private void register(SslBundleRegistry registry, String subject, LiveKeys keys) {
        try {
            registry.registerBundle(subject, new Bundle(keys));
        } catch (IllegalStateException e) {
            log.warn(subject + ": the application has an SslBundle of this name already, which is left as it is.");
            return;
        }
        registered.computeIfAbsent(registry, unused -> new HashSet<>()).add(subject);
        if (registry instanceof SslBundles all) {
            // With no handler Boot warns at each update that the bundle may be stale, which ours never is.
            all.addBundleUpdateHandler(subject, updated -> {});
        }
    }

    /** Always the current pair, whenever it was looked up. It trusts what the JVM trusts. */
    private record Bundle(LiveKeys keys) implements SslBundle, SslStoreBundle {

        @Override
        public SslStoreBundle getStores() {
            return this;
        }

        @Override
        public KeyStore getKeyStore() {
            return keys.keyStore();
        }

        @Override
        public String getKeyStorePassword() {
            return LiveKeys.PASSWORD;
        }

        @Override
        public @Nullable KeyStore getTrustStore() {
            return null;
        }

        @Override
        public SslBundleKey getKey() {
            return SslBundleKey.of(LiveKeys.PASSWORD, LiveKeys.ALIAS);
        }

        @Override
        public SslOptions getOptions() {
            return SslOptions.NONE;
        }

        @Override
        public String getProtocol() {
            return DEFAULT_PROTOCOL;
        }

        @Override
        public SslManagerBundle getManagers() {
            return SslManagerBundle.of(
                    keys.keyManagerFactory(),
                    SslManagerBundle.from(SslStoreBundle.NONE, SslBundleKey.NONE)
                            .getTrustManagerFactory());
        }
    }
}
