package dev.greenlock.internal.lifecycle;

import dev.greenlock.DomainApprover;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.SiteStatus;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.lifecycle.admin.AccountService;
import dev.greenlock.internal.lifecycle.admin.DefaultGreenlock;
import dev.greenlock.internal.lifecycle.admin.DiagnosisService;
import dev.greenlock.internal.lifecycle.admin.ImportService;
import dev.greenlock.internal.lifecycle.admin.ManualRenewals;
import dev.greenlock.internal.lifecycle.admin.MonitoringView;
import dev.greenlock.internal.lifecycle.admin.Onboarding;
import dev.greenlock.internal.lifecycle.admin.SiteEditor;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import dev.greenlock.internal.lifecycle.admin.SiteStatusReader;
import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.ExpiryMonitor;
import dev.greenlock.internal.lifecycle.certificate.InstalledCertificates;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.handshake.CertificateResolver;
import dev.greenlock.internal.lifecycle.handshake.ServerCertificates;
import dev.greenlock.internal.lifecycle.handshake.StoredFallback;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.order.AcmeIssuer;
import dev.greenlock.internal.lifecycle.order.NameLookup;
import dev.greenlock.internal.lifecycle.order.NameReview;
import dev.greenlock.internal.lifecycle.order.OrderCoordinator;
import dev.greenlock.internal.lifecycle.order.OrderOutcomes;
import dev.greenlock.internal.lifecycle.order.OrderPlacer;
import dev.greenlock.internal.lifecycle.order.OrderRepository;
import dev.greenlock.internal.lifecycle.order.PartialIssuer;
import dev.greenlock.internal.lifecycle.order.Preflight;
import dev.greenlock.internal.lifecycle.order.RetryTracker;
import dev.greenlock.internal.lifecycle.renewal.AdviceScheduler;
import dev.greenlock.internal.lifecycle.renewal.ClusterSync;
import dev.greenlock.internal.lifecycle.renewal.Housekeeping;
import dev.greenlock.internal.lifecycle.renewal.RenewalApproval;
import dev.greenlock.internal.lifecycle.renewal.RenewalPlanner;
import dev.greenlock.internal.lifecycle.renewal.RenewalQueue;
import dev.greenlock.internal.lifecycle.renewal.RenewalScheduler;
import dev.greenlock.internal.lifecycle.renewal.RenewalService;
import dev.greenlock.internal.lifecycle.renewal.RenewalStatus;
import dev.greenlock.internal.lifecycle.renewal.SiteCleanup;
import dev.greenlock.internal.lifecycle.renewal.StoreRecovery;
import dev.greenlock.internal.lifecycle.runtime.Batches;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.AddedSiteRepository;
import dev.greenlock.internal.lifecycle.site.AliasIndex;
import dev.greenlock.internal.lifecycle.site.ApprovalService;
import dev.greenlock.internal.lifecycle.site.DenialLog;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.lifecycle.site.SiteRules;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.lifecycle.status.StatusWording;
import dev.greenlock.internal.lifecycle.status.StoreSummary;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Puts the lifecycle's parts together, and starts and stops them. */
public final class CertificateManager implements AutoCloseable {

    private static final long PRELOAD_SECONDS = 5;
    private static final long LAST_WRITES_SECONDS = 5;

    /** The visitors who have waited for the restart come first. */
    private static final Duration WARM_UP_DELAY = Duration.ofSeconds(1);

    /** The outside things that the lifecycle works with. */
    public record Dependencies(
            Stores stores,
            ChallengeService challenges,
            DnsProviders dnsProviders,
            Diagnoser diagnoser,
            DomainApprover approver,
            Consumer<GreenlockEvent> events,
            Clock clock) {}

    private final LifecycleSettings settings;
    private final List<CertificateAuthority> authorities;
    private final WorkerPools workers;
    private final EventReporter reporter;
    private final SiteRegistry sites = new SiteRegistry();
    private final CertificateRepository certificates;
    private final ExpiryMonitor expiries;
    private final OrderCoordinator coordinator;
    private final RenewalService renewals;
    private final RenewalScheduler scheduler;
    private final ClusterSync cluster;
    private final DenialLog denials;
    private final CertificateResolver resolver;
    private final SiteSources sources;
    private final ImportService imports;
    private final MonitoringView monitoring;
    private final Greenlock greenlock;

    public CertificateManager(LifecycleSettings settings, Dependencies dependencies) {
        this(settings, dependencies, new WorkerPools());
    }

    public CertificateManager(LifecycleSettings settings, Dependencies dependencies, WorkerPools workers) {
        this.settings = settings;
        this.workers = workers;
        Clock clock = dependencies.clock();
        Stores stores = dependencies.stores();
        Records records = stores.main();
        Instance instance = new Instance(UUID.randomUUID().toString(), clock.instant());
        reporter = new EventReporter(dependencies.events(), clock);
        stores.onDamage(reporter::damaged);

        authorities = settings.authorities().stream()
                .map(ca -> CertificateAuthority.of(ca, settings.userAgent(), records, workers, clock))
                .toList();
        CertificateAuthority primary = authorities.get(0);
        // What is kept about a site is filed under the configured CA, whichever CA issued its certificate.
        String folder = StoreKeys.folder(primary.directory()) + "/";
        var changes = new ChangeFeed(records, folder, reporter);
        var ariCache = new AriCache(records, folder, authorities, clock);
        LifecycleSettings.OnDemand onDemand = settings.onDemand();
        LifecycleSettings.Domains domains = settings.domains();

        var rules = new SiteRules(settings, dependencies.dnsProviders(), stores);
        var addedSites = new AddedSiteRepository(records, sites, rules, changes, reporter, clock);
        denials = new DenialLog(records, folder);
        var approvals =
                new ApprovalService(dependencies.approver(), sites, rules, denials, onDemand, workers, reporter, clock);
        var aliases = new AliasIndex(records, folder);

        var summary = new StoreSummary(records, folder);
        var wording = new StatusWording(domains, clock);
        var states = new SiteStateRepository(records, folder, aliases, summary, wording, instance, reporter);

        Set<URI> directories =
                authorities.stream().map(CertificateAuthority::directory).collect(Collectors.toSet());
        var policy = new RenewalPolicy(
                settings.renewal(),
                directories,
                instance,
                stored -> ariCache.cached(stored).window(),
                clock);
        var cache = new CertificateCache(sites, reporter, onDemand.cacheSize());
        certificates =
                new CertificateRepository(stores, folder, sites, cache, aliases, policy, changes, reporter, clock);
        var installed = new InstalledCertificates(records, changes, reporter, clock);
        expiries = new ExpiryMonitor(reporter, clock);
        var finder = new SiteFinder(sites, addedSites, cache, certificates, aliases, states);

        var retries = new RetryTracker(records, folder, reporter, clock);
        var preflight = new Preflight(dependencies.diagnoser(), settings.preflight(), stores, clock);
        var orders = new OrderRepository(stores, directories, clock);
        // A request that waits holds a thread, and a renewal has no visitor to go by.
        Duration maxRetryAfter =
                Times.max(Duration.ofSeconds(5), Times.min(onDemand.visitorWait(), Duration.ofMinutes(1)));
        var placer = new OrderPlacer(
                orders, dependencies.challenges(), ariCache, maxRetryAfter, instance, workers, reporter, clock);
        var acme = new AcmeIssuer(authorities, orders, placer, preflight, onDemand.keepWarm(), workers, clock);
        var review = new NameReview(
                states,
                new NameLookup(dependencies.diagnoser().resolver(), domains, settings.preflight()),
                instance,
                clock);
        var issuer = new PartialIssuer(acme, review, policy, ariCache, domains.partial(), clock);
        var outcomes = new OrderOutcomes(certificates, retries, states, workers, reporter, clock);
        coordinator = new OrderCoordinator(
                certificates, policy, rules, retries, review, issuer, orders, outcomes, instance, workers, clock);

        var queue = new RenewalQueue(records, folder, clock);
        var cleanup = new SiteCleanup(
                certificates, cache, expiries, policy, retries, orders, states, ariCache, authorities, queue, clock);
        sites.onRemoved(cleanup::dropFromMemory);
        var status = new RenewalStatus(states, finder, expiries, domains.leaveAfter(), clock);
        var planner = new RenewalPlanner(
                queue, policy, ariCache, retries, orders, status, certificates, cache, cleanup, clock);
        var approval = new RenewalApproval(approvals, finder, workers);
        renewals = new RenewalService(
                certificates, cache, policy, approval, coordinator, orders, retries, planner, workers, clock);
        var recovery = new StoreRecovery(
                authorities, sites, addedSites, cache, certificates, installed, queue, changes, reporter, clock);
        cluster = new ClusterSync(
                records,
                folder,
                changes,
                sites,
                addedSites,
                cache,
                certificates,
                installed,
                denials,
                renewals,
                queue,
                cleanup,
                recovery,
                workers,
                clock);
        coordinator.beforeOrder(cluster::recoverIfLost);
        var onboarding = new Onboarding(
                sites,
                finder,
                cache,
                approvals,
                certificates,
                installed,
                states,
                aliases,
                wording,
                queue,
                workers,
                clock);
        var housekeeping = new Housekeeping(
                records,
                folder,
                queue,
                finder,
                certificates,
                installed,
                aliases,
                states,
                summary,
                denials,
                expiries,
                onboarding::announce,
                workers,
                clock);
        var advice = new AdviceScheduler(
                records, folder, queue, finder, certificates, policy, ariCache, renewals, workers, clock);
        scheduler = new RenewalScheduler(
                queue,
                sites,
                finder,
                certificates,
                orders,
                renewals,
                cleanup,
                cluster,
                housekeeping,
                advice,
                workers,
                reporter,
                clock);

        var fallback = new StoredFallback(certificates, aliases, states, denials, onDemand.cacheSize(), clock);
        cache.onWithdrawn(fallback::withdraw);
        resolver = new CertificateResolver(
                sites,
                cache,
                installed,
                approvals,
                fallback,
                certificates,
                policy,
                renewals,
                cluster.sitesKnown(),
                settings.defaultName(),
                workers,
                reporter,
                clock);

        var statuses = new SiteStatusReader(sites, finder, cache, certificates, states, policy, retries, clock);
        String email = settings.defaults().email().orElse(null);
        sources = new SiteSources(sites, rules, cache, renewals, reporter);
        imports = new ImportService(records, primary, email, sites, addedSites, certificates, queue, changes, clock);
        monitoring = new MonitoringView(sites, statuses, summary, installed, expiries, reporter);
        greenlock = new DefaultGreenlock(
                resolver,
                new SiteEditor(
                        addedSites,
                        finder,
                        certificates,
                        installed,
                        cache,
                        denials,
                        policy,
                        renewals,
                        queue,
                        cleanup,
                        cluster,
                        changes,
                        clock),
                new ManualRenewals(
                        finder,
                        statuses,
                        resolver,
                        certificates,
                        policy,
                        renewals,
                        queue,
                        changes,
                        authorities,
                        workers,
                        reporter,
                        clock),
                statuses,
                onboarding,
                new AccountService(authorities, workers),
                new DiagnosisService(sites, cache, rules, preflight, dependencies.diagnoser(), primary));
    }

    /**
     * Loads the configured sites' certificates, waiting a few seconds at most for the store and never for a CA.
     *
     * @param mayOrder completes when challenges can be answered; if it fails, every order fails with it
     */
    public void start(CompletableFuture<?> mayOrder) {
        sources.start();
        List<ManagedSite> configured = sites.configured().stream()
                .filter(site -> site.origin() == Origin.CONFIGURED)
                .toList();
        Batches.submit(workers, configured, site -> workers.run(workers.checks, () -> certificates.load(site)))
                // The scheduler's first run checks each site again, and reports what failed.
                .completeOnTimeout(false, PRELOAD_SECONDS, TimeUnit.SECONDS)
                .exceptionally(stopping -> false)
                .join();
        scheduler.start();
        coordinator.openWhen(mayOrder);
        mayOrder.thenRun(() -> workers.run(workers.checks, this::logAccountAndWarmUp));
    }

    /** An account also shows that the terms were agreed to, so that the CA may be called before there is an order. */
    private void logAccountAndWarmUp() {
        CertificateAuthority primary = authorities.get(0);
        String email = settings.defaults().email().orElse(null);
        if (primary.accounts().findUrl(email) != null && settings.onDemand().keepWarm()) {
            workers.after(WARM_UP_DELAY)
                    .thenRun(() -> workers.run(workers.checks, () -> {
                        // Loads what the first order will sign with.
                        primary.accounts().find(email);
                        primary.keepWarm();
                    }));
        }
    }

    /** The regular check. Returns at once. */
    public void tick() {
        scheduler.tick();
        for (SiteStatus site : monitoring.configured()) {
            if (site.origin() == Origin.FILES || site.lastError().isPresent()) {
                site.certificate().ifPresent(certificate -> expiries.warnIfExpiring(site.subject(), certificate));
            }
        }
    }

    public Greenlock greenlock() {
        return greenlock;
    }

    public ServerCertificates serverCertificates() {
        return resolver;
    }

    public SiteSources sources() {
        return sources;
    }

    public ImportService imports() {
        return imports;
    }

    public MonitoringView monitoring() {
        return monitoring;
    }

    @Override
    public void close() {
        // The last chance to save what only this instance has.
        CompletableFuture<?> ownWrites = workers.run(workers.checks, () -> {
            cluster.recoverIfLost();
            denials.write();
        });
        CompletableFuture.allOf(ownWrites, renewals.lastWrites())
                .handle((saved, error) -> true)
                .completeOnTimeout(false, LAST_WRITES_SECONDS, TimeUnit.SECONDS)
                .join();
        reporter.close();
        workers.close();
        authorities.forEach(ca -> ca.client().close());
    }
}
