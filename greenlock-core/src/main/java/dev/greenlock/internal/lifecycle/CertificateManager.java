package dev.greenlock.internal.lifecycle;

import dev.greenlock.DomainApprover;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.SiteStatus;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Puts the lifecycle's parts together, and starts and stops them. */
public final class CertificateManager implements AutoCloseable {

    private static final long PRELOAD_SECONDS = 5;

    /** The outside things that the lifecycle works with. */
    public record Outside(
            Stores stores,
            ChallengeService challenges,
            DnsProviders dnsProviders,
            Diagnoser diagnoser,
            DomainApprover approver,
            Consumer<GreenlockEvent> events,
            Clock clock) {}

    private final Context context;
    private final List<CertificateAuthority> authorities;
    private final CompletableFuture<Boolean> open;
    private final SiteRegistry sites = new SiteRegistry();
    private final CertificateRepository certificates;
    private final ExpiryMonitor expiries;
    private final RenewalScheduler scheduler;
    private final CertificateResolver resolver;
    private final SiteSources sources;
    private final ImportService imports;
    private final MonitoringView monitoring;
    private final Greenlock greenlock;

    public CertificateManager(LifecycleSettings settings, Outside outside) {
        Clock clock = outside.clock();
        Stores stores = outside.stores();
        EventReporter reporter = new EventReporter(outside.events(), clock);
        UsageCounter ledger = new UsageCounter(stores.main(), clock);
        authorities = settings.authorities().stream()
                .map(ca -> CertificateAuthority.of(ca, settings.userAgent(), stores.main(), ledger, clock))
                .toList();
        CertificateAuthority primary = authorities.get(0);
        Instance instance = new Instance(UUID.randomUUID().toString(), clock.instant());
        context = new Context(
                stores, StoreKeys.folder(primary.directory()) + "/", new WorkerPools(), reporter, clock, instance);
        open = context.workers().track();
        stores.onDamage(reporter::damaged);

        SiteRules rules = new SiteRules(settings, outside.dnsProviders(), stores);
        RenewalPolicy policy = new RenewalPolicy(
                settings.renewal(),
                authorities.stream().map(CertificateAuthority::directory).collect(Collectors.toSet()),
                instance);
        ChangeFeed changes = new ChangeFeed(context);
        RenewalQueue queue = new RenewalQueue(context);
        RetryTracker retries = new RetryTracker(context);
        AriCache ariCache = new AriCache(context, authorities);
        CertificateCache cache =
                new CertificateCache(sites, reporter, settings.onDemand().cacheSize());
        certificates = new CertificateRepository(context, sites, cache, policy, changes);
        expiries = new ExpiryMonitor(context, cache);
        AddedSiteRepository added = new AddedSiteRepository(stores.main(), sites, rules, cache, reporter);
        SiteStatusReader catalog =
                new SiteStatusReader(context, sites, added, cache, certificates, policy, ariCache, retries);

        ApprovalService approvals = new ApprovalService(context, outside.approver(), sites, rules, settings.onDemand());
        Preflight preflight = new Preflight(context, outside.diagnoser(), settings.preflight());
        AcmeIssuer issuer = new AcmeIssuer(context, authorities, ledger, outside.challenges(), preflight);
        OrderCoordinator orders =
                new OrderCoordinator(context, certificates, policy, rules, retries, ariCache, issuer, open);
        SiteCleanup cleanup = new SiteCleanup(context, retries, ledger, authorities);
        RenewalApproval renewalApproval = new RenewalApproval(context.workers(), approvals, catalog);
        RenewalService renewals = new RenewalService(
                context,
                certificates,
                cache,
                renewalApproval,
                orders,
                policy,
                ariCache,
                retries,
                queue,
                expiries,
                cleanup);
        ClusterSync cluster =
                new ClusterSync(context, changes, sites, added, cache, certificates, renewals, queue, expiries);
        scheduler = new RenewalScheduler(context, queue, sites, catalog, certificates, renewals, cleanup, cluster);

        resolver = new CertificateResolver(
                context,
                sites,
                cache,
                approvals,
                certificates,
                policy,
                renewals,
                cluster.sitesKnown(),
                settings.defaultName());
        sources = new SiteSources(context, sites, rules, cache, renewals);
        String email = settings.defaults().email().orElse(null);
        imports = new ImportService(context, primary, email, sites, added, certificates, queue, changes);
        monitoring = new MonitoringView(sites, catalog, expiries, reporter);
        greenlock = new DefaultGreenlock(
                resolver,
                new SiteEditor(
                        context, added, catalog, certificates, cache, renewals, retries, expiries, queue, changes),
                new ManualRenewals(context, catalog, resolver, certificates, renewals, queue, changes, authorities),
                catalog,
                new DiagnosisService(sites, cache, rules, preflight, outside.diagnoser(), primary));
    }

    /**
     * Loads the configured sites' certificates, waiting a few seconds at most for the store and never for a CA.
     *
     * @param mayOrder completes when challenges can be answered; if it fails, every order fails with it
     */
    public void start(CompletableFuture<?> mayOrder) {
        WorkerPools workers = context.workers();
        sources.start();
        CompletableFuture.allOf(sites.pinned().stream()
                        .filter(site -> site.origin() == Origin.CONFIGURED)
                        .map(site -> workers.run(workers.checks, () -> certificates.load(site)))
                        .toArray(CompletableFuture[]::new))
                // The first sweep looks at each site again, and reports what failed.
                .handle((loaded, error) -> true)
                .completeOnTimeout(false, PRELOAD_SECONDS, TimeUnit.SECONDS)
                .join();
        scheduler.start();
        mayOrder.whenComplete((ready, error) -> {
            if (error == null) {
                open.complete(true);
            } else {
                open.completeExceptionally(new OrderDeferredException(
                        Futures.reason(error), context.now().plusSeconds(3600)));
            }
        });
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

    public ImportService adoption() {
        return imports;
    }

    public MonitoringView observations() {
        return monitoring;
    }

    @Override
    public void close() {
        context.reporter().close();
        context.workers().close();
        authorities.forEach(ca -> ca.client().close());
    }
}
