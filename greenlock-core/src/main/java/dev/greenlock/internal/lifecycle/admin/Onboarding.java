package dev.greenlock.internal.lifecycle.admin;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.DomainStatus;
import dev.greenlock.GreenlockException;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.InstalledCertificates;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.renewal.RenewalQueue;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.AliasIndex;
import dev.greenlock.internal.lifecycle.site.ApprovalService;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.lifecycle.status.SiteState;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.lifecycle.status.StatusWording;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** What an application does for one customer's name: announce it, install its certificate, and show where it stands. */
public final class Onboarding {

    private final SiteRegistry sites;
    private final SiteFinder finder;
    private final CertificateCache cache;
    private final ApprovalService approvals;
    private final CertificateRepository certificates;
    private final InstalledCertificates installed;
    private final SiteStateRepository states;
    private final AliasIndex aliases;
    private final StatusWording wording;
    private final RenewalQueue queue;
    private final WorkerPools workers;
    private final Clock clock;

    public Onboarding(
            SiteRegistry sites,
            SiteFinder finder,
            CertificateCache cache,
            ApprovalService approvals,
            CertificateRepository certificates,
            InstalledCertificates installed,
            SiteStateRepository states,
            AliasIndex aliases,
            StatusWording wording,
            RenewalQueue queue,
            WorkerPools workers,
            Clock clock) {
        this.sites = sites;
        this.finder = finder;
        this.cache = cache;
        this.approvals = approvals;
        this.certificates = certificates;
        this.installed = installed;
        this.states = states;
        this.aliases = aliases;
        this.wording = wording;
        this.queue = queue;
        this.workers = workers;
        this.clock = clock;
    }

    DomainStatus status(String name) {
        CertifiedKey own = installed.stored(name);
        if (own != null) {
            return wording.active(name, own.info().notAfter());
        }
        ManagedSite site = finder.forName(name);
        if (site == null) {
            return withoutSite(name);
        }
        if (site.origin() == SiteStatus.Origin.FILES) {
            CertificateCache.Entry entry = cache.bySubject(site.subject());
            return entry == null
                    ? wording.unknown(name)
                    : wording.active(name, entry.pair().info().notAfter());
        }
        // The certificate is stored a moment before its state is.
        return wording.of(
                Objects.requireNonNullElseGet(states.read(site), () -> SiteState.of(site))
                        .withCertificate(certificates.read(site)),
                name);
    }

    /** It may have been removed, or have failed on a visit. */
    private DomainStatus withoutSite(String name) {
        SiteState state = states.read(StoreKeys.segment(Objects.requireNonNullElse(aliases.noted(name), name)));
        if (state != null && state.names().contains(name)) {
            return state.coverage() == null ? wording.of(state, name) : wording.removed(name);
        }
        return certificates.find(StoreKeys.segment(name)).findAny().isPresent()
                ? wording.removed(name)
                : wording.unknown(name);
    }

    public CompletableFuture<DomainStatus> announce(String name) {
        ManagedSite known = sites.covering(name);
        return (known != null ? completedFuture(Optional.of(known)) : approvals.forRenewal(name, null))
                .thenCompose(answer -> workers.call(workers.checks, () -> {
                    ManagedSite site = answer.orElseThrow(() -> new GreenlockException(
                            name + ": the DomainApprover denies it. Have it allow the name first."));
                    if (site.origin() != SiteStatus.Origin.FILES) {
                        StoredCertificate current = certificates.read(site);
                        if (current != null && site.isOnDemand() && current.approvedName() == null) {
                            certificates.update(site, current.serial(), removed -> removed.approvedAs(name));
                        }
                        states.update(site, current, state -> state.asAnnounced(clock.instant()));
                        queue.plan(site, clock.instant());
                    }
                    return status(name);
                }));
    }

    CertificateInfo install(String name, String chainPem, String privateKeyPem) {
        ManagedSite site = sites.listing(name);
        if (site != null && site.isConfigured()) {
            throw new GreenlockException(name
                    + ": its site is configured. Give its files as greenlock.sites[n].certificate and private-key.");
        }
        return installed.install(name, chainPem, privateKeyPem);
    }
}
