package dev.greenlock.internal.lifecycle.admin;

import dev.greenlock.Diagnosis;
import dev.greenlock.GreenlockException;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.order.Preflight;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.lifecycle.site.SiteRules;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.StoreException;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Diagnoses a name with the settings that an order for it would have. */
public final class DiagnosisService {

    private final SiteRegistry sites;
    private final CertificateCache cache;
    private final SiteRules rules;
    private final Preflight preflight;
    private final Diagnoser diagnoser;
    private final CertificateAuthority ca;

    public DiagnosisService(
            SiteRegistry sites,
            CertificateCache cache,
            SiteRules rules,
            Preflight preflight,
            Diagnoser diagnoser,
            CertificateAuthority ca) {
        this.sites = sites;
        this.cache = cache;
        this.rules = rules;
        this.preflight = preflight;
        this.diagnoser = diagnoser;
        this.ca = ca;
    }

    Diagnosis of(String input) {
        String name;
        try {
            name = Names.normalize(input);
        } catch (IllegalArgumentException e) {
            return Diagnoser.invalid(Printable.line(input), Printable.cause(e));
        }
        CertificateCache.Entry entry = cache.forName(name);
        ManagedSite site = entry != null ? entry.site() : sites.covering(name);
        if (site == null) {
            site = rules.complete(Site.of(name), Origin.ON_DEMAND, name);
        }
        return diagnoser.diagnose(preflight.request(name, site, caaIdentities(), account(site)));
    }

    private @Nullable URI account(ManagedSite site) {
        try {
            return ca.accounts().findUrl(site.config().email().orElse(null));
        } catch (StoreException reportedByTheStoresOwnCheck) {
            return null;
        }
    }

    private List<String> caaIdentities() {
        try {
            return ca.client().directory().caaIdentities();
        } catch (GreenlockException caIsDown) {
            return List.of();
        }
    }
}
