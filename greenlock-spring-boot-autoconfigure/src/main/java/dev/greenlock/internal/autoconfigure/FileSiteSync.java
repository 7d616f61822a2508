package dev.greenlock.internal.autoconfigure;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.files.FileWatch;
import dev.greenlock.internal.files.FileWatcher;
import dev.greenlock.internal.files.PemSite;
import dev.greenlock.internal.files.export.Exporter;
import dev.greenlock.internal.files.sites.SitesFile;
import dev.greenlock.internal.lifecycle.StartupStep;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import dev.greenlock.internal.support.SettingException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Feeds the watched files to the lifecycle, and its certificates to the bundles and the export folder. */
final class FileSiteSync implements StartupStep, AutoCloseable {

    private final FileSites files;
    private final SiteBundles bundles;
    private final SiteSources sources;
    private final DnsProviders providers;
    private final URI ca;
    private final @Nullable Exporter exporter;
    private final FileWatcher watcher = new FileWatcher();

    FileSiteSync(
            FileSites files,
            SiteBundles bundles,
            SiteSources sources,
            DnsProviders providers,
            URI ca,
            @Nullable String exportDirectory) {
        this.files = files;
        this.bundles = bundles;
        this.sources = sources;
        this.providers = providers;
        this.ca = ca;
        this.exporter = exportDirectory == null ? null : new Exporter(exportDirectory, this::report);
    }

    @Override
    public void run() {
        sources.onChange(this::passOn);
        List<FileWatch> watches = new ArrayList<>();
        for (PemSite site : files.pemSites()) {
            serve(site, site.current());
            watches.add(site.watch(pair -> serve(site, pair), () -> reloaded(site), this::report));
        }
        SitesFile sitesFile = files.sitesFile();
        if (sitesFile != null) {
            watches.add(sitesFile.start(
                    providers,
                    ca,
                    sites -> sources.setSites(SitesFile.PROPERTY, sites),
                    this::updateBundles,
                    problem -> report(SitesFile.PROPERTY, problem)));
        }
        watches.forEach(watcher::add);
    }

    private void serve(PemSite site, CertifiedKey pair) {
        try {
            sources.setFiles(site.property(), pair);
        } catch (SettingException e) {
            throw new SettingException(site.certificateProperty() + ": " + e.problem(), e.remedy());
        }
    }

    private void reloaded(PemSite site) {
        updateBundles();
        site.subjects().forEach(subject -> passOn(subject, site.current()));
    }

    /** A new site's certificate may have entered service before it had a bundle. */
    private void updateBundles() {
        bundles.setSubjects(files.subjects(), sources::current);
    }

    private void passOn(String subject, CertifiedKey pair) {
        bundles.set(subject, pair);
        if (exporter != null) {
            exporter.export(subject, pair);
        }
    }

    private void report(String name, String problem) {
        sources.reportFailure(name, name + ": " + problem);
    }

    @Override
    public void close() {
        watcher.close();
        if (exporter != null) {
            exporter.close();
        }
    }
}
