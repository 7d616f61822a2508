package dev.greenlock.internal.lifecycle.model;

import dev.greenlock.KeyType;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.name.Names;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A site that may have a certificate, with the global settings filled in.
 *
 * @param approvedName for an on-demand site, the name that the approver was asked about
 * @param omitted the names that an order is to leave out
 */
public record ManagedSite(
        Site config, Origin origin, @Nullable String approvedName, Set<String> omitted) {

    public ManagedSite(Site config, Origin origin, @Nullable String approvedName) {
        this(config, origin, approvedName, Set.of());
    }

    public ManagedSite without(Collection<String> names) {
        return new ManagedSite(config, origin, approvedName, Set.copyOf(names));
    }

    public String subject() {
        return config.subject();
    }

    public KeyType keyType() {
        return config.keyType().orElse(KeyType.EC_P256);
    }

    /** The operator's own sites: always in memory, and few. */
    public boolean isConfigured() {
        return origin == Origin.CONFIGURED || origin == Origin.FILES;
    }

    public boolean isOnDemand() {
        return origin == Origin.ON_DEMAND;
    }

    public List<String> namesToOrder() {
        return withoutRedundant(
                config.names().stream().filter(name -> !omitted.contains(name)).toList());
    }

    /** Let's Encrypt refuses an order with a name that its own wildcard covers. */
    public static List<String> withoutRedundant(List<String> names) {
        return names.stream()
                .filter(name -> {
                    String wildcard = Names.isWildcard(name) ? null : Names.wildcardOf(name);
                    return wildcard == null || !names.contains(wildcard);
                })
                .toList();
    }
}
