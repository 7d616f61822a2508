package dev.greenlock.internal.lifecycle;

import dev.greenlock.CertifiedKey;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.store.Fields;
import dev.greenlock.internal.store.StoreKeys;
import dev.greenlock.internal.support.SettingException;
import java.net.URI;
import java.security.KeyPair;
import org.jspecify.annotations.Nullable;

/** Takes over what another ACME client obtained. Safe to repeat at every start. */
public final class Adoption {

    /** @param reason what was done, or why not, as a phrase for the log */
    public record Result(boolean taken, String reason) {}

    private final Context context;
    private final Authority authority;
    private final @Nullable String defaultEmail;
    private final Sites sites;
    private final AddedSites addedSites;
    private final Certificates certificates;
    private final Schedule schedule;
    private final ChangeFeed changes;

    Adoption(
            Context context,
            Authority authority,
            @Nullable String defaultEmail,
            Sites sites,
            AddedSites addedSites,
            Certificates certificates,
            Schedule schedule,
            ChangeFeed changes) {
        this.context = context;
        this.authority = authority;
        this.defaultEmail = defaultEmail;
        this.sites = sites;
        this.addedSites = addedSites;
        this.certificates = certificates;
        this.schedule = schedule;
        this.changes = changes;
    }

    /** The configured CA. */
    public URI directory() {
        return authority.directory();
    }

    /** Adopts an account for its own address, and for sites that give none. False if both have one already. */
    public boolean adoptAccount(KeyPair keys, @Nullable URI url, @Nullable String email) {
        boolean own = authority.accounts().adopt(keys, url, email);
        boolean general =
                (defaultEmail == null || email == null) && authority.accounts().adopt(keys, url, defaultEmail);
        return own || general;
    }

    /** Stores the site, unless we have it or once had it, and its pair, unless ours is as new. */
    public Result adopt(Site site, @Nullable CertifiedKey pair) {
        String segment = StoreKeys.segment(site.subject());
        String marker = "imports/" + segment;
        addedSites.refresh(segment);
        Target target = site.names().stream()
                .map(sites::listing)
                .filter(known -> known != null)
                .findFirst()
                .orElse(null);
        boolean added = target == null;
        if (target == null) {
            if (context.records().read(marker, fields -> true) != null) {
                return new Result(false, "it was imported before and has been removed since");
            }
            try {
                target = addedSites.add(site);
            } catch (SettingException e) {
                return new Result(false, e.getMessage());
            }
            schedule.plan(target, context.now());
            changes.announce(ChangeFeed.Kind.SITE, target.subject());
            context.records()
                    .put(marker, Fields.builder().put("at", context.now()).build());
        }
        if (target.origin() == Origin.FILES) {
            return new Result(false, "it is served from files that someone else renews");
        }
        Result certificate = adoptPair(target, pair);
        return added ? new Result(true, "the site was added, and " + certificate.reason()) : certificate;
    }

    private Result adoptPair(Target target, @Nullable CertifiedKey pair) {
        StoredCertificate ours = certificates.peek(target);
        if (pair == null) {
            return new Result(false, ours == null ? "its certificate will be ordered" : "it has a certificate already");
        }
        if (!pair.info().names().contains(target.subject())) {
            return new Result(false, "its names belong to the site " + target.subject());
        }
        if (ours != null && !pair.info().notBefore().isAfter(ours.info().notBefore())) {
            return new Result(false, "the store has the same certificate or a newer one");
        }
        StoredCertificate.Provenance provenance = new StoredCertificate.Provenance(
                directory(),
                pair.info().notBefore(),
                null,
                target.site().email().orElse(null),
                null);
        certificates.save(target, StoredCertificate.of(target, pair, provenance), ours);
        return new Result(true, "its certificate was taken");
    }
}
