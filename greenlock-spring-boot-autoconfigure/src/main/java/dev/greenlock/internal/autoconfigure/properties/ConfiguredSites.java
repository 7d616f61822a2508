package dev.greenlock.internal.autoconfigure.properties;

import dev.greenlock.ChallengeType;
import dev.greenlock.Site;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import dev.greenlock.internal.support.SettingException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads sites, and the settings that they share, from the properties. */
public final class ConfiguredSites {

    private ConfiguredSites() {}

    public static Site defaults(GreenlockProperties properties, @Nullable String profile) {
        Site.Builder site = Site.builder("defaults.invalid").keyType(properties.getKeyType());
        PropertyChecks.value("greenlock.email", () -> site.email(properties.getEmail()));
        PropertyChecks.value("greenlock.agree-to-terms", () -> site.agreeToTerms(properties.getAgreeToTerms()));
        PropertyChecks.value("greenlock.acme.profile", () -> site.profile(profile));
        return site.challenges(types(properties.getChallenges())).build();
    }

    /** Each property is a source of its own, so that an error can name it and the order stays as written. */
    public static void register(GreenlockProperties properties, SiteSources sources) {
        List<String> domains = properties.getDomains();
        if (domains.stream().anyMatch(name -> !name.isBlank())) {
            set(sources, "greenlock.domains", PropertyChecks.value("greenlock.domains", () -> Site.builder(domains)));
        }
        for (int i = 0; i < properties.getSites().size(); i++) {
            SiteProperties site = properties.getSites().get(i);
            String property = "greenlock.sites[" + i + "]";
            if (!isFromFiles(site)) {
                set(sources, property, read(property, site));
            } else {
                sources.setSites(property, List.of());
            }
        }
    }

    /** Whether someone else renews its certificate. */
    public static boolean isFromFiles(SiteProperties site) {
        return PropertyChecks.text(site.getCertificate()) != null || PropertyChecks.text(site.getKeyStore()) != null;
    }

    private static void set(SiteSources sources, String property, Site.Builder site) {
        try {
            sources.setSites(property, List.of(site.build()));
        } catch (SettingException e) {
            throw new SettingException(property + ": " + e.problem(), e.remedy());
        }
    }

    private static Site.Builder read(String property, SiteProperties entry) {
        if (PropertyChecks.text(entry.getPrivateKey()) != null) {
            throw new SettingException(
                    property + " has a private-key but no certificate.", "Set " + property + ".certificate too.");
        }
        if (PropertyChecks.text(entry.getKeyStorePassword()) != null
                || PropertyChecks.text(entry.getKeyAlias()) != null) {
            throw new SettingException(
                    property + " has a key-store-password or key-alias but no key-store.",
                    "Set " + property + ".key-store too.");
        }
        Site.Builder site = PropertyChecks.value(property + ".domains", () -> Site.builder(entry.getDomains()));
        PropertyChecks.value(property + ".email", () -> site.email(entry.getEmail()));
        PropertyChecks.value(property + ".agree-to-terms", () -> site.agreeToTerms(entry.getAgreeToTerms()));
        return PropertyChecks.value(
                property,
                () -> site.challenges(types(entry.getChallenges()))
                        .dnsProvider(entry.getDnsProvider())
                        .keyType(entry.getKeyType())
                        .profile(entry.getProfile())
                        .store(entry.getStore()));
    }

    /** An empty entry binds as null. */
    private static ChallengeType[] types(List<ChallengeType> types) {
        return types.stream().filter(Objects::nonNull).toArray(ChallengeType[]::new);
    }
}
