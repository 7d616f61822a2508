package dev.greenlock.internal.autoconfigure;

import dev.greenlock.Site;
import dev.greenlock.internal.autoconfigure.properties.ConfiguredSites;
import dev.greenlock.internal.autoconfigure.properties.GreenlockProperties;
import dev.greenlock.internal.autoconfigure.properties.PropertyChecks;
import dev.greenlock.internal.autoconfigure.properties.SiteProperties;
import dev.greenlock.internal.files.PemSite;
import dev.greenlock.internal.files.sites.SitesFile;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.support.SettingException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Every configured site, with the files read. Made from the properties alone, so it is there before any store is. */
final class FileSites {

    private final List<Site> inProperties = new ArrayList<>();
    private final List<PemSite> pemSites = new ArrayList<>();
    private final @Nullable SitesFile sitesFile;

    FileSites(GreenlockProperties properties) {
        addManaged(properties.getDomains());
        for (int i = 0; i < properties.getSites().size(); i++) {
            SiteProperties site = properties.getSites().get(i);
            if (!ConfiguredSites.isFromFiles(site)) {
                addManaged(site.getDomains());
            } else {
                PemSite files = read("greenlock.sites[" + i + "]", site);
                requireCovered(files, site.getDomains());
                pemSites.add(files);
            }
        }
        String location = PropertyChecks.text(properties.getSitesFile());
        sitesFile = location == null ? null : new SitesFile(location);
    }

    private static PemSite read(String property, SiteProperties site) {
        String certificate = PropertyChecks.text(site.getCertificate());
        String keyStore = PropertyChecks.text(site.getKeyStore());
        if (keyStore == null) {
            return new PemSite(
                    property, Objects.requireNonNull(certificate), site.getPrivateKey(), site.getPrivateKeyPassword());
        }
        if (certificate != null || PropertyChecks.text(site.getPrivateKey()) != null) {
            throw new SettingException(
                    property + " has both a key-store and a " + (certificate == null ? "private-key." : "certificate."),
                    "Keep one: a key store holds the key and the certificates.");
        }
        return PemSite.fromKeyStore(
                property,
                keyStore,
                site.getKeyStorePassword(),
                site.getPrivateKeyPassword(),
                PropertyChecks.text(site.getKeyAlias()));
    }

    /** An invalid name is reported where these sites are registered. */
    private void addManaged(List<String> domains) {
        List<String> names = domains.stream()
                .map(Names::normalizeOrNull)
                .filter(Objects::nonNull)
                .toList();
        if (!names.isEmpty()) {
            inProperties.add(Site.builder(names).build());
        }
    }

    private static void requireCovered(PemSite site, List<String> domains) {
        for (String domain : domains) {
            String name = Names.normalizeOrNull(domain);
            List<String> names = site.current().info().names();
            if (!domain.isBlank() && (name == null || !Names.covers(names, name))) {
                throw new SettingException(
                        site.property() + ".domains has " + Printable.quote(domain) + ", but its certificate is for "
                                + String.join(", ", names) + ".",
                        "Remove the domains: a certificate from files is served for its own names.");
            }
        }
    }

    List<PemSite> pemSites() {
        return pemSites;
    }

    @Nullable
    SitesFile sitesFile() {
        return sitesFile;
    }

    /** The sites whose certificates we obtain; only their names are complete. */
    List<Site> managed() {
        return Stream.concat(inProperties.stream(), sitesFile == null ? Stream.empty() : sitesFile.sites().stream())
                .toList();
    }

    List<String> namesInFiles() {
        return pemSites.stream()
                .flatMap(site -> site.current().info().names().stream())
                .toList();
    }

    List<String> subjects() {
        return Stream.concat(
                        managed().stream().map(Site::subject),
                        pemSites.stream().flatMap(site -> site.subjects().stream()))
                .toList();
    }
}
