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
import dev.greenlock.internal.lifecycle.admin.SiteEditor;
import dev.greenlock.internal.lifecycle.admin.SiteSources;
import dev.greenlock.internal.lifecycle.admin.SiteStatusReader;
import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.certificate.AliasIndex;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.ExpiryMonitor;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.handshake.CertificateResolver;
import dev.greenlock.internal.lifecycle.handshake.ServerCertificates;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.order.AcmeIssuer;
import dev.greenlock.internal.lifecycle.order.OrderCoordinator;
import dev.greenlock.internal.lifecycle.order.OrderPlacer;
import dev.greenlock.internal.lifecycle.order.OrderRepository;
import dev.greenlock.internal.lifecycle.order.Preflight;
import dev.greenlock.internal.lifecycle.order.RetryTracker;
import dev.greenlock.internal.lifecycle.renewal.ClusterSync;
import dev.greenlock.internal.lifecycle.renewal.RenewalApproval;
import dev.greenlock.internal.lifecycle.renewal.RenewalPlanner;
import dev.greenlock.internal.lifecycle.renewal.RenewalQueue;
import dev.greenlock.internal.lifecycle.renewal.RenewalScheduler;
import dev.greenlock.internal.lifecycle.renewal.RenewalService;
import dev.greenlock.internal.lifecycle.renewal.SiteCleanup;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.AddedSiteRepository;
import dev.greenlock.internal.lifecycle.site.ApprovalService;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.lifecycle.site.SiteRules;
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
    private final RenewalScheduler scheduler;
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
        ChangeFeed changes = new ChangeFeed(records, folder, reporter);
        AriCache ariCache = new AriCache(records, folder, authorities, workers, clock);

        SiteRules rules = new SiteRules(settings, dependencies.dnsProviders(), stores);
        var addedSites = new AddedSiteRepository(records, sites, rules, reporter);
        var approvals = new ApprovalService(
                dependencies.approver(), sites, rules, settings.onDemand(), workers, reporter, clock);

        Set<URI> directories =
                authorities.stream().map(CertificateAuthority::directory).collect(Collectors.toSet());
        var policy = new RenewalPolicy(
                settings.renewal(),
                directories,
                instance,
                stored -> ariCache.cached(stored).window(),
                clock);
        var cache = new CertificateCache(sites, reporter, settings.onDemand().cacheSize());
        var aliases = new AliasIndex(records, folder);
        certificates =
                new CertificateRepository(stores, folder, sites, cache, aliases, policy, changes, reporter, clock);
        expiries = new ExpiryMonitor(cache, reporter, clock);
        var finder = new SiteFinder(sites, addedSites, cache, certificates, aliases);

        var retries = new RetryTracker(records, folder, reporter, clock);
        var preflight = new Preflight(dependencies.diagnoser(), settings.preflight(), stores, clock);
        var orders = new OrderRepository(stores, directories, clock);
        // A request that waits holds a thread, and a renewal has no visitor to go by.
        Duration maxRetryAfter =
                Times.max(Duration.ofSeconds(5), Times.min(settings.onDemand().visitorWait(), Duration.ofMinutes(1)));
        var placer = new OrderPlacer(
                orders, dependencies.challenges(), ariCache, maxRetryAfter, instance, workers, reporter, clock);
        var issuer = new AcmeIssuer(
                authorities, orders, placer, preflight, settings.onDemand().keepWarm(), workers, clock);
        coordinator =
                new OrderCoordinator(certificates, policy, rules, retries, issuer, instance, workers, reporter, clock);

        var queue = new RenewalQueue(records, folder, clock);
        var cleanup = new SiteCleanup(
                certificates, cache, expiries, policy, retries, orders, ariCache, authorities, queue, clock);
        sites.onRemoved(cleanup::dropFromMemory);
        var planner = new RenewalPlanner(
                queue, policy, ariCache, retries, orders, certificates, cache, expiries, cleanup, workers, clock);
        var approval = new RenewalApproval(approvals, finder, workers);
        var renewals = new RenewalService(
                certificates, cache, policy, approval, coordinator, orders, retries, planner, workers);
        var cluster = new ClusterSync(
                records,
                folder,
                changes,
                sites,
                addedSites,
                cache,
                certificates,
                renewals,
                queue,
                cleanup,
                workers,
                clock);
        scheduler = new RenewalScheduler(
                queue, sites, finder, certificates, orders, renewals, cleanup, cluster, workers, reporter, clock);

        resolver = new CertificateResolver(
                sites,
                cache,
                approvals,
                certificates,
                policy,
                renewals,
                cluster.sitesKnown(),
                settings.defaultName(),
                workers,
                reporter,
                clock);

        var statuses = new SiteStatusReader(sites, finder, cache, certificates, policy, retries, clock);
        String email = settings.defaults().email().orElse(null);
        sources = new SiteSources(sites, rules, cache, renewals, reporter);
        imports = new ImportService(records, primary, email, sites, addedSites, certificates, queue, changes, clock);
        monitoring = new MonitoringView(sites, statuses, expiries, reporter);
        greenlock = new DefaultGreenlock(
                resolver,
                new SiteEditor(
                        addedSites,
                        finder,
                        certificates,
                        cache,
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
        CompletableFuture.allOf(sites.configured().stream()
                        .filter(site -> site.origin() == Origin.CONFIGURED)
                        .map(site -> workers.run(workers.checks, () -> certificates.load(site)))
                        .toArray(CompletableFuture[]::new))
                // The scheduler's first run checks each site again, and reports what failed.
                .handle((loaded, error) -> true)
                .completeOnTimeout(false, PRELOAD_SECONDS, TimeUnit.SECONDS)
                .join();
        scheduler.start();
        coordinator.openWhen(mayOrder);
        mayOrder.thenRun(() -> workers.run(workers.checks, this::logAccountAndWarmUp));
    }

    /** An account also shows that the terms were agreed to, so that the CA may be called before there is an order. */
    private void logAccountAndWarmUp() {
        CertificateAuthority primary = authorities.get(0);
        if (primary.accounts().find(settings.defaults().email().orElse(null)) != null
                && settings.onDemand().keepWarm()) {
            primary.keepWarm();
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
        reporter.close();
        workers.close();
        authorities.forEach(ca -> ca.client().close());
    }
}
