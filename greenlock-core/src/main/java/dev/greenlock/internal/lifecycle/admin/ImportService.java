package dev.greenlock.internal.lifecycle.admin;

import dev.greenlock.CertifiedKey;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.renewal.RenewalQueue;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.site.AddedSiteRepository;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.support.SettingException;
import java.net.URI;
import java.security.KeyPair;
import java.time.Clock;
import org.jspecify.annotations.Nullable;

/** Takes over what another ACME client obtained. Safe to repeat at every start. */
public final class ImportService {

    /** @param reason what was done, or why not, as a phrase for the log */
    public record Result(boolean taken, String reason) {}

    private final Records records;
    private final CertificateAuthority ca;
    private final @Nullable String defaultEmail;
    private final SiteRegistry sites;
    private final AddedSiteRepository addedSites;
    private final CertificateRepository certificates;
    private final RenewalQueue queue;
    private final ChangeFeed changes;
    private final Clock clock;

    public ImportService(
            Records records,
            CertificateAuthority ca,
            @Nullable String defaultEmail,
            SiteRegistry sites,
            AddedSiteRepository addedSites,
            CertificateRepository certificates,
            RenewalQueue queue,
            ChangeFeed changes,
            Clock clock) {
        this.records = records;
        this.ca = ca;
        this.defaultEmail = defaultEmail;
        this.sites = sites;
        this.addedSites = addedSites;
        this.certificates = certificates;
        this.queue = queue;
        this.changes = changes;
        this.clock = clock;
    }

    /** The configured CA. */
    public URI directory() {
        return ca.directory();
    }

    /** Adopts an account for its own address, and for sites that give none. False if both have one already. */
    public boolean adoptAccount(KeyPair keys, @Nullable URI url, @Nullable String email) {
        boolean own = ca.accounts().adopt(keys, url, email);
        boolean general =
                (defaultEmail == null || email == null) && ca.accounts().adopt(keys, url, defaultEmail);
        return own || general;
    }

    /** Stores the site, unless we have it or once had it, and its pair, unless ours is as new. */
    public Result adopt(Site config, @Nullable CertifiedKey pair) {
        String segment = StoreKeys.segment(config.subject());
        String marker = "imports/" + segment;
        addedSites.refresh(segment);
        ManagedSite site = config.names().stream()
                .map(sites::listing)
                .filter(known -> known != null)
                .findFirst()
                .orElse(null);
        boolean added = site == null;
        if (site == null) {
            if (records.read(marker, fields -> true) != null) {
                return new Result(false, "it was imported before and has been removed since");
            }
            try {
                site = addedSites.add(config);
            } catch (SettingException e) {
                return new Result(false, e.getMessage());
            }
            queue.plan(site, clock.instant());
            changes.announce(ChangeFeed.Kind.SITE, site.subject());
            records.put(marker, Fields.builder().put("at", clock.instant()).build());
        }
        if (site.origin() == Origin.FILES) {
            return new Result(false, "it is served from files that someone else renews");
        }
        Result certificate = adoptPair(site, pair);
        return added ? new Result(true, "the site was added, and " + certificate.reason()) : certificate;
    }

    private Result adoptPair(ManagedSite site, @Nullable CertifiedKey pair) {
        StoredCertificate ours = certificates.read(site);
        if (pair == null) {
            return new Result(false, ours == null ? "its certificate will be ordered" : "it has a certificate already");
        }
        if (!pair.info().names().contains(site.subject())) {
            return new Result(false, "its names belong to the site " + site.subject());
        }
        if (ours != null && !pair.info().notBefore().isAfter(ours.info().notBefore())) {
            return new Result(false, "the store has the same certificate or a newer one");
        }
        StoredCertificate.Provenance provenance = new StoredCertificate.Provenance(
                directory(),
                pair.info().notBefore(),
                null,
                site.config().email().orElse(null),
                null);
        certificates.save(site, StoredCertificate.of(site, pair, provenance), ours);
        return new Result(true, "its certificate was taken");
    }
}
