package dev.greenlock.internal.files.importer;

import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.files.sites.DnsModule;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Finds the DNS provider for an imported site. Only its name is stored: credentials in a Greenlock file are read
 * again at each start, and the name is one that properties or a bean can take over once the import is switched off.
 */
final class ImportedDns {

    private final DnsProviders providers;
    private final List<DnsModule> withCredentials;
    private final Map<DnsModule, @Nullable String> names = new HashMap<>();

    ImportedDns(DnsProviders providers, List<ImportPlan.Item> items) {
        this.providers = providers;
        this.withCredentials = items.stream()
                .map(ImportPlan.Item::dns)
                .filter(Objects::nonNull)
                .filter(module -> !module.settings().isEmpty())
                .distinct()
                .toList();
    }

    /** Null for the default provider. */
    @Nullable
    String forModule(DnsModule module, String subject) {
        if (!names.containsKey(module)) {
            names.put(module, define(module, subject));
        }
        return names.get(module);
    }

    /** The other tool's credentials are not read, so they must come from the properties. */
    @Nullable
    String forPlugin(String plugin, String subject) {
        if (DnsProviders.BUILT_IN.contains(plugin)) {
            return plugin;
        }
        Importer.log.info(subject + ": the DNS plugin " + Printable.quote(plugin)
                + " has no counterpart, so greenlock.dns.provider answers dns-01.");
        return null;
    }

    private @Nullable String define(DnsModule module, String subject) {
        String provider = module.provider();
        if (module.settings().isEmpty()) {
            if (module.isKnown() || works(provider)) {
                return provider;
            }
            Importer.log.warn(subject + ": the DNS module " + module + " is unknown, so greenlock.dns.provider"
                    + " answers dns-01 in its place.");
            return null;
        }
        boolean alone = withCredentials.stream()
                        .filter(other -> other.provider().equals(provider))
                        .count()
                == 1;
        String name = alone ? provider : provider + "-" + subject;
        if (!works(name)) {
            String remedy =
                    alone ? "set greenlock.dns." + provider + ".*" : "define a DnsProvider bean named '" + name + "'";
            try {
                providers.define(name, provider, module.settings());
                Importer.log.warn(subject + ": the credentials of the DNS module " + module + " are not stored, but"
                        + " read from Greenlock's file at each start. Before you unset " + Importer.PROPERTY + ", "
                        + remedy + ", or renewals will fail.");
            } catch (SettingException e) {
                Importer.log.warn(subject + ": the DNS module " + module + " cannot work: " + e.getMessage());
            }
        }
        return name;
    }

    private boolean works(String name) {
        return problemWith(name) == null;
    }

    /** Why the provider of that name, or for null the default one, cannot work, with the remedy. */
    @Nullable
    String problemWith(@Nullable String name) {
        try {
            providers.require(name);
            return null;
        } catch (SettingException e) {
            return e.getMessage();
        }
    }
}
