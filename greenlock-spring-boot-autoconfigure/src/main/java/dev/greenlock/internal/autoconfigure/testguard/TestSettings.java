package dev.greenlock.internal.autoconfigure.testguard;

import dev.greenlock.internal.autoconfigure.properties.AcmeProperties;
import dev.greenlock.internal.autoconfigure.properties.ExportProperties;
import dev.greenlock.internal.autoconfigure.properties.GreenlockProperties;
import dev.greenlock.internal.autoconfigure.properties.HttpProperties;
import dev.greenlock.internal.autoconfigure.properties.StoreProperties;
import dev.greenlock.internal.autoconfigure.properties.TestProperties.Part;
import dev.greenlock.internal.autoconfigure.properties.TlsProperties;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;

/** Takes the production values out of a test's settings. It works on the bound beans, where a value can be unset. */
final class TestSettings implements BeanPostProcessor {

    private final TestGuard guard;

    TestSettings(TestGuard guard) {
        this.guard = guard;
    }

    /** Overrides for Boot's own properties. */
    MapPropertySource server(Environment environment) {
        Binder binder = Binder.get(environment);
        Map<String, Object> values = new HashMap<>();
        for (String server : List.of("server", "management.server")) {
            boolean main = server.equals("server");
            // Unset, the main port is 443 if it has TLS.
            int port = binder.bind(server + ".port", Integer.class).orElseGet(() -> main && guard.hasCa() ? 443 : 0);
            if ((port == 80 || port == 443) && guard.hides(Part.PORTS, server + ".port")) {
                values.put(server + ".port", 0);
            }
            boolean ownKey = Stream.of("bundle", "key-store", "certificate")
                    .anyMatch(key ->
                            binder.bind(server + ".ssl." + key, String.class).isBound());
            if (!guard.hasCa() && (main || !ownKey) && !guard.sets(server + ".ssl.enabled")) {
                values.put(server + ".ssl.enabled", false);
            }
        }
        return new MapPropertySource("greenlockTestServer", values);
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof GreenlockProperties properties) {
            sites(properties);
        } else if (bean instanceof AcmeProperties acme) {
            ca(acme);
        } else if (bean instanceof StoreProperties store) {
            store(store);
        } else if (bean instanceof HttpProperties http) {
            hide(Part.PORTS, "http.port", () -> http.setPort(0));
            hide(Part.PORTS, "http.redirect-port", () -> http.setRedirectPort(null));
            hide(Part.FILES, "http.webroot", () -> http.setWebroot(null));
            if (!guard.hasCa()) {
                http.setRedirect(false);
            }
        } else if (bean instanceof ExportProperties export) {
            hide(Part.FILES, "export.directory", () -> export.setDirectory(null));
        } else if (bean instanceof TlsProperties tls && guard.addsLocalhost()) {
            // Java sends no SNI for a name without a dot.
            tls.setDefaultName(TestGuard.LOCALHOST);
        }
        return bean;
    }

    private void sites(GreenlockProperties properties) {
        hide(Part.FILES, "import-from", () -> properties.setImportFrom(null));
        if (isOutside(properties.getSitesFile())) {
            hide(Part.FILES, "sites-file", () -> properties.setSitesFile(null));
        }
        hide(
                Part.FILES,
                "sites",
                () -> properties
                        .getSites()
                        .removeIf(site -> isOutside(site.getCertificate()) || isOutside(site.getPrivateKey())));
        if (guard.hides(Part.DNS, "greenlock.dns.resolvers")) {
            hide(Part.DNS, "preflight", () -> properties.getPreflight().setEnabled(false));
        }
        if (guard.hides(Part.DNS, "greenlock.dns.provider")) {
            hide(Part.DNS, "challenges", () -> properties.setChallenges(new GreenlockProperties().getChallenges()));
            hide(
                    Part.DNS,
                    "sites",
                    () -> properties.getSites().forEach(site -> {
                        site.setChallenges(new ArrayList<>());
                        site.setDnsProvider(null);
                    }));
        }
        if (guard.isLocal()) {
            // The local CA has no terms that anyone could be held to.
            hide(Part.ALL, "agree-to-terms", () -> properties.setAgreeToTerms("true"));
            hide(
                    Part.CA,
                    "sites",
                    () -> properties.getSites().forEach(site -> {
                        site.setAgreeToTerms(null);
                        site.setProfile(null);
                    }));
        }
    }

    private void ca(AcmeProperties acme) {
        hide(Part.CA, "acme.trust-certificate", () -> acme.setTrustCertificate(null));
        hide(Part.CA, "acme.profile", () -> acme.setProfile(null));
        hide(Part.CA, "acme.eab", () -> {
            acme.getEab().setKeyId(null);
            acme.getEab().setHmacKey(null);
        });
    }

    private void store(StoreProperties store) {
        hide(
                Part.STORE,
                "store.directory",
                () -> store.setDirectory(guard.folder().resolve("store").toString()));
        hide(Part.STORE, "store.type", () -> {
            store.setType(StoreProperties.Type.FILE);
            hide(Part.STORE, "store.encryption-key", () -> store.setEncryptionKey(null));
            hide(Part.STORE, "store.previous-encryption-key", () -> store.setPreviousEncryptionKey(null));
        });
    }

    private void hide(Part part, String property, Runnable change) {
        if (guard.hides(part, "greenlock." + property)) {
            change.run();
        }
    }

    private static boolean isOutside(@Nullable String location) {
        return location != null && !location.isBlank() && !location.strip().startsWith("classpath:");
    }
}
