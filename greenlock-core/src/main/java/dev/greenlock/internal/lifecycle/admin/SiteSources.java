package dev.greenlock.internal.lifecycle.admin;

import dev.greenlock.CertifiedKey;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.renewal.RenewalService;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.lifecycle.site.SiteRules;
import dev.greenlock.internal.support.SettingException;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Where the operator's own sites come in, from properties and from files, and their certificates go out. */
public final class SiteSources {

    private static final Instant NEVER = Instant.ofEpochMilli(Long.MAX_VALUE);

    private final SiteRegistry sites;
    private final SiteRules rules;
    private final CertificateCache cache;
    private final RenewalService renewals;
    private final EventReporter reporter;
    private volatile boolean started;

    public SiteSources(
            SiteRegistry sites,
            SiteRules rules,
            CertificateCache cache,
            RenewalService renewals,
            EventReporter reporter) {
        this.sites = sites;
        this.rules = rules;
        this.cache = cache;
        this.renewals = renewals;
        this.reporter = reporter;
    }

    /** Until now, new sites have waited for the scheduler's first run. */
    public void start() {
        started = true;
    }

    /** Replaces a source's sites. Throws {@link SettingException}, and keeps the old ones, if any cannot work. */
    public synchronized void setSites(String source, List<Site> list) {
        List<ManagedSite> checked = list.stream()
                .map(site -> rules.checked(site, Origin.CONFIGURED, null))
                .toList();
        Set<ManagedSite> previous = new HashSet<>(sites.setSource(source, checked));

        if (started) {
            renewals.checkConfigured(
                    checked.stream()
                            .filter(site -> !previous.contains(site))
                            .map(ManagedSite::subject)
                            .toList(),
                    sites);
        }
    }

    /** Serves a pair that someone else renews, for the names in its certificate. */
    public synchronized void setFiles(String source, CertifiedKey pair) {
        if (pair.info().names().isEmpty()) {
            throw new SettingException(
                    "The certificate of " + source + " has no subject alternative name, so no client would accept it.",
                    "Give one that lists its host names.");
        }
        ManagedSite site = new ManagedSite(Site.builder(pair.info().names()).build(), Origin.FILES, null);
        sites.setSource(source, List.of(site));
        cache.put(site, pair, null, NEVER, NEVER, false);
    }

    /** Logs one warning and publishes it as an event. */
    public void reportFailure(String name, String message) {
        reporter.failed(name, message, null);
    }

    public @Nullable CertifiedKey current(String subject) {
        CertificateCache.Entry entry = cache.bySubject(subject);
        return entry == null ? null : entry.pair();
    }

    /** The subjects of the configured sites and of those from files. */
    public List<String> configuredSubjects() {
        return sites.configured().stream().map(ManagedSite::subject).toList();
    }

    /** The same sites, with their settings. */
    public List<ManagedSite> configured() {
        return List.copyOf(sites.configured());
    }

    /** Calls the listener with the subject whenever a pair enters service, except for on-demand sites. */
    public void onChange(BiConsumer<String, CertifiedKey> listener) {
        cache.onChange(listener);
    }
}
