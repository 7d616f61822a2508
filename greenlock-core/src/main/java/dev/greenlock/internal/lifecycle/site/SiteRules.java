package dev.greenlock.internal.lifecycle.site;

import static dev.greenlock.ChallengeType.DNS_01;
import static dev.greenlock.ChallengeType.HTTP_01;

import dev.greenlock.ChallengeType;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.support.SettingException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Fills a site's gaps from the global settings, and refuses one that cannot work. */
public final class SiteRules {

    private static final int MAX_NAMES = 100;
    private static final int MAX_NAMES_IN_SMALL_PROFILES = 25;
    private static final Set<String> SMALL_PROFILES = Set.of("tlsserver", "shortlived");

    private final LifecycleSettings settings;
    private final DnsProviders dnsProviders;
    private final Stores stores;
    private final boolean letsEncrypt;

    public SiteRules(LifecycleSettings settings, DnsProviders dnsProviders, Stores stores) {
        this.settings = settings;
        this.dnsProviders = dnsProviders;
        this.stores = stores;
        String host = settings.authorities().get(0).client().directory().getHost();
        this.letsEncrypt = host != null && host.endsWith(".api.letsencrypt.org");
    }

    /** Throws {@link SettingException} if no order for the site could succeed. */
    public ManagedSite checked(Site config, Origin origin, @Nullable String approvedName) {
        ManagedSite site = complete(config, origin, approvedName);
        check(site);
        return site;
    }

    /** For a site that was checked when it was stored: if the settings have changed since, it must still be served. */
    public ManagedSite complete(Site site, Origin origin, @Nullable String approvedName) {
        Site complete = Site.builder(site.names())
                .email(either(site, Site::email))
                .agreeToTerms(either(site, Site::agreeToTerms))
                .challenges(challenges(site).toArray(ChallengeType[]::new))
                .dnsProvider(site.dnsProvider().orElse(null))
                .keyType(either(site, Site::keyType))
                .profile(either(site, Site::profile))
                .store(site.store().orElse(null))
                .build();
        return new ManagedSite(complete, origin, approvedName);
    }

    private <T> @Nullable T either(Site site, Function<Site, Optional<T>> setting) {
        return setting.apply(site).or(() -> setting.apply(settings.defaults())).orElse(null);
    }

    private List<ChallengeType> challenges(Site site) {
        if (site.names().stream().allMatch(Names::isWildcard)) {
            return List.of(DNS_01);
        }
        List<ChallengeType> types = new ArrayList<>(site.challenges());
        if (types.isEmpty()) {
            boolean setUpForDns = hasWildcard(site) || site.dnsProvider().isPresent();
            types.addAll(
                    setUpForDns && !hasAddress(site)
                            ? List.of(DNS_01)
                            : settings.defaults().challenges());
        }
        types.removeIf(type -> (type == HTTP_01 && !settings.answersHttp()) || (type == DNS_01 && hasAddress(site)));
        return types;
    }

    public void check(ManagedSite site) {
        Site config = site.config();
        String profile = config.profile().orElse("");
        int most = letsEncrypt && SMALL_PROFILES.contains(profile) ? MAX_NAMES_IN_SMALL_PROFILES : MAX_NAMES;
        if (site.namesToOrder().size() > most) {
            throw new SettingException(
                    "The site " + config.subject() + " has " + config.names().size()
                            + " names, and a certificate may have " + most + ".",
                    "Split greenlock.domains, or the site, into several greenlock.sites.");
        }
        if (config.challenges().isEmpty()) {
            throw new SettingException(
                    "No challenge type is left for " + config.subject() + ": http-01 needs greenlock.http.port or"
                            + " greenlock.http.webroot, and dns-01 cannot prove an IP address.",
                    "Add tls-alpn-01 to greenlock.challenges, or open the plain port.");
        }
        if (letsEncrypt && hasAddress(config) && !profile.equals("shortlived")) {
            throw new SettingException(
                    "The site " + config.subject()
                            + " has an IP address, which Let's Encrypt certifies only in its shortlived profile.",
                    "Set greenlock.acme.profile, or the site's profile, to shortlived.");
        }
        if (hasWildcard(config) || config.challenges().contains(DNS_01)) {
            try {
                dnsProviders.require(config.dnsProvider().orElse(null));
            } catch (SettingException e) {
                throw new SettingException(
                        "The site " + config.subject() + " needs dns-01"
                                + (hasWildcard(config) ? " for its wildcard" : "") + ". " + e.problem(),
                        e.remedy());
            }
        }
        stores.named(config.store().orElse(null));
    }

    private static boolean hasWildcard(Site site) {
        return site.names().stream().anyMatch(Names::isWildcard);
    }

    private static boolean hasAddress(Site site) {
        return site.names().stream().anyMatch(Names::isIpAddress);
    }
}
