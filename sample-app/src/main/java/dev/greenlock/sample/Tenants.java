package dev.greenlock.sample;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;

import dev.greenlock.Greenlock;
import dev.greenlock.Site;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import org.jspecify.annotations.Nullable;
import org.springframework.core.env.Environment;
import org.springframework.stereotype.Component;

/** The customers' host names. A real application has a table for this, behind a login. */
@Component
class Tenants {

    static final int MAX = 100;
    private static final String SUFFIX = ".localhost";

    private final Set<String> names = new ConcurrentSkipListSet<>();
    private final @Nullable Path file;
    private final boolean open;

    Tenants(SampleProperties properties, Environment environment) throws IOException {
        // The form has no login, so it is open only where no order can reach a real CA.
        open = "local".equalsIgnoreCase(environment.getProperty("greenlock.acme.server"))
                && !environment.containsProperty("greenlock.acme.fallbacks[0].server");
        file = properties.tenantsFile();
        load(properties.tenants(), "sample.tenants");
        if (open && file != null && Files.exists(file)) {
            load(Files.readAllLines(file), file.toString());
        }
    }

    private void load(List<String> hosts, String source) {
        for (String host : hosts) {
            if (isHost(host)) {
                names.add(Site.of(host).subject());
            } else if (!host.isBlank()) {
                throw new IllegalArgumentException(
                        source + " has \"" + host + "\", which is not a host name. Correct or remove it.");
            }
        }
    }

    private static boolean isHost(String text) {
        return Greenlock.isValidDomain(text) && !Site.of(text).subject().startsWith("*");
    }

    boolean contains(String host) {
        return names.contains(host);
    }

    List<String> all() {
        return List.copyOf(names);
    }

    /** Whether visitors may add tenants. */
    boolean isOpen() {
        return open;
    }

    /** Adds "bakery" or "bakery.localhost", and returns the host name as the approver will be asked for it. */
    synchronized String add(String typed) throws Refused {
        if (!open) {
            throw new Refused("This form works only with the local CA. List tenants in sample.tenants.");
        }
        String host = hostOf(typed.strip());
        if (names.contains(host)) {
            throw new Refused(host + " is a tenant already.");
        }
        if (names.size() >= MAX) {
            throw new Refused("The sample holds " + MAX + " tenants at most.");
        }
        save(host);
        names.add(host);
        return host;
    }

    private static String hostOf(String typed) throws Refused {
        if (typed.isEmpty()) {
            throw new Refused("Type a name, such as bakery.");
        }
        String full = typed.toLowerCase(Locale.ROOT).endsWith(SUFFIX) ? typed : typed + SUFFIX;
        String host = isHost(full) ? Site.of(full).subject() : "";
        if (!host.matches("[^.]+\\.localhost")) {
            throw new Refused("“" + typed + "” cannot be a tenant's name. Use up to 63 letters, digits and inner"
                    + " hyphens, with no dots or spaces.");
        }
        return host;
    }

    private void save(String host) throws Refused {
        if (file != null) {
            try {
                Files.createDirectories(file.toAbsolutePath().resolveSibling(""));
                Files.write(file, List.of(host), CREATE, APPEND);
            } catch (IOException e) {
                throw new Refused(host + " was not added, since sample.tenants-file cannot be written: " + e);
            }
        }
    }

    /** Its message is for the visitor. */
    static final class Refused extends Exception {
        private static final long serialVersionUID = 1L;

        Refused(String message) {
            super(message);
        }
    }
}
