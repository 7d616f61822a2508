package dev.greenlock.internal.files.sites;

import dev.greenlock.ChallengeType;
import dev.greenlock.Site;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One site of a Greenlock file, with the file's defaults filled in.
 *
 * @param site has no DNS provider yet: that gets its name when the module is defined
 * @param directoryUrl the CA, where the file names one
 */
public record SiteEntry(
        Site site, @Nullable DnsModule dns, @Nullable String directoryUrl) {

    /** A builder that starts from a site's settings. */
    public static Site.Builder copy(Site site, List<String> names) {
        return Site.builder(names)
                .email(site.email().orElse(null))
                .agreeToTerms(site.agreeToTerms().orElse(null))
                .challenges(site.challenges().toArray(ChallengeType[]::new))
                .dnsProvider(site.dnsProvider().orElse(null))
                .keyType(site.keyType().orElse(null))
                .profile(site.profile().orElse(null))
                .store(site.store().orElse(null));
    }
}
