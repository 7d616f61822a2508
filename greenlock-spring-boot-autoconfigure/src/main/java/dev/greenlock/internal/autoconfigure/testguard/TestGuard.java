package dev.greenlock.internal.autoconfigure.testguard;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.autoconfigure.properties.TestProperties;
import dev.greenlock.internal.autoconfigure.properties.TestProperties.Part;
import dev.greenlock.internal.dns.provider.LoopbackDns;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.CertificateStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.util.FileSystemUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Keeps a user's test away from production. It knows what the test asked for, and is the property source that hides the
 * application's CAs, which conditions read before there is any bean.
 */
public final class TestGuard extends MapPropertySource {

    static final String LOCALHOST = "localhost";

    static final String NO_CA = "nothing is ordered in a test that does not ask for a CA. Add greenlock-local-ca in"
            + " test scope, and set greenlock.acme.server=local in the test's own properties.";

    private static final String NAME = "greenlockTestGuard";
    private static final String SERVER = "greenlock.acme.server";

    /** Nothing can listen on port 0, so a diagnosis, which reads the CA's directory, reaches no one either. */
    private static final String NOWHERE = "https://127.0.0.1:0/no-ca-in-tests";

    private final Iterable<ConfigurationPropertySource> own;
    private final Set<Part> allowed;
    private final boolean hasCa;
    private final boolean local;
    private @Nullable Path folder;
    private @Nullable LoopbackDns dns;

    /** @param own the test's own properties */
    TestGuard(Environment environment, Iterable<ConfigurationPropertySource> own) {
        super(NAME, new HashMap<>());
        Binder binder = Binder.get(environment);
        this.own = own;
        this.allowed =
                binder.bindOrCreate("greenlock.test", TestProperties.class).getAllow();
        this.hasCa = !hides(Part.CA, SERVER);
        this.local = hasCa
                && binder.bind(SERVER, String.class).orElseGet(() -> "").strip().equalsIgnoreCase("local");
        if (!hasCa) {
            source.put(SERVER, NOWHERE);
        }
        if (hides(Part.CA, "greenlock.acme.fallbacks")) {
            source.put("greenlock.acme.fallbacks", "");
        }
    }

    /** Null outside a test. */
    static @Nullable TestGuard in(Environment environment) {
        return environment instanceof ConfigurableEnvironment all
                        && all.getPropertySources().get(NAME) instanceof TestGuard guard
                ? guard
                : null;
    }

    /** Whether this is a test that is kept from the part. */
    public static boolean hides(Environment environment, Part part) {
        TestGuard guard = in(environment);
        return guard != null && !guard.allows(part);
    }

    /** Whether this is a test that is kept from the part, and has not set the property either. */
    public static boolean hides(Environment environment, Part part, String property) {
        TestGuard guard = in(environment);
        return guard != null && guard.hides(part, property);
    }

    /** Whether this is a test that has no CA. */
    public static boolean isOffline(Environment environment) {
        return hides(environment, Part.CA, SERVER);
    }

    /** What orders wait for, given what they would wait for in production. */
    public static CompletableFuture<?> mayOrder(ApplicationContext context, CompletableFuture<?> ready) {
        TestGuard guard = in(context.getEnvironment());
        if (guard != null && !guard.hasCa) {
            return CompletableFuture.failedFuture(new GreenlockException(NO_CA));
        }
        if (guard == null || hasServer(context) || ready.isDone()) {
            return ready;
        }
        return guard.hides(Part.DNS, "greenlock.dns.provider")
                ? CompletableFuture.failedFuture(new GreenlockException("the CA cannot reach a mock web environment."
                        + " Use @SpringBootTest(webEnvironment = RANDOM_PORT)."))
                : CompletableFuture.completedFuture(true);
    }

    /** By name, because the context's class has one package in Boot 3.5 and another in Boot 4. */
    static boolean hasServer(ApplicationContext context) {
        return ReflectionUtils.findMethod(context.getClass(), "getWebServer") != null;
    }

    /** The store beans by name or, in a test that is kept from them, a throw-away store in place of each. */
    public static Map<String, CertificateStore> stores(
            Environment environment, Map<String, CertificateStore> beans, Clock clock) {
        TestGuard guard = in(environment);
        if (guard == null || guard.allows(Part.STORE)) {
            return beans;
        }
        Map<String, CertificateStore> standIns = new LinkedHashMap<>();
        for (String name : beans.keySet()) {
            standIns.put(name, new FileStore(guard.folder().resolve("bean-" + standIns.size()), clock));
        }
        return standIns;
    }

    /** The name server of a test that has the local CA and no DNS of its own; otherwise null. */
    public static @Nullable LoopbackDns dns(Environment environment) {
        TestGuard guard = in(environment);
        return guard == null ? null : guard.dns();
    }

    private synchronized @Nullable LoopbackDns dns() {
        if (dns == null && local && hides(Part.DNS, "greenlock.dns.provider")) {
            dns = new LoopbackDns();
        }
        return dns;
    }

    boolean hasCa() {
        return hasCa;
    }

    boolean isLocal() {
        return local;
    }

    /** Test clients call localhost, which production settings do not list. */
    boolean addsLocalhost() {
        return local
                && !allowed.contains(Part.ALL)
                && Stream.of("domains", "sites", "sites-file", "tls.default-name")
                        .noneMatch(property -> sets("greenlock." + property));
    }

    boolean allows(Part part) {
        return allowed.contains(part) || allowed.contains(Part.ALL);
    }

    boolean hides(Part part, String property) {
        return !allows(part) && !sets(property);
    }

    /** Whether the test's own properties have this one, or any below it. */
    boolean sets(String property) {
        ConfigurationPropertyName name = ConfigurationPropertyName.of(property);
        for (ConfigurationPropertySource properties : own) {
            if (properties.getConfigurationProperty(name) != null
                    || properties.containsDescendantOf(name) == ConfigurationPropertyState.PRESENT) {
                return true;
            }
        }
        return false;
    }

    /** A folder that goes with the context. */
    synchronized Path folder() {
        if (folder == null) {
            try {
                folder = Files.createTempDirectory("greenlock-test-");
            } catch (IOException e) {
                throw new SettingException(
                        "No temporary folder could be made for the test's store: " + Printable.cause(e),
                        "Check java.io.tmpdir, or set greenlock.store.directory in the test's own properties.",
                        e);
            }
        }
        return folder;
    }

    synchronized void close() throws IOException {
        if (dns != null) {
            dns.close();
        }
        FileSystemUtils.deleteRecursively(folder);
    }
}
