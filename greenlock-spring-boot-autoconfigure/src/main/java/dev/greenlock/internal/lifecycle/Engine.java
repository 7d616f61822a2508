package dev.greenlock.internal.lifecycle;

import dev.greenlock.DomainApprover;
import dev.greenlock.Greenlock;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.SiteStatus;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.challenge.Challenges;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.DnsProviders;
import dev.greenlock.internal.store.StoreKeys;
import dev.greenlock.internal.store.Stores;
import java.time.Clock;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** Puts the lifecycle's parts together, and starts and stops them. */
public final class Engine implements AutoCloseable {

    private static final long PRELOAD_SECONDS = 5;

    /** The outside things that the lifecycle works with. */
    public record Outside(
            Stores stores,
            Challenges challenges,
            DnsProviders dnsProviders,
            Diagnoser diagnoser,
            DomainApprover approver,
            Consumer<GreenlockEvent> events,
            Clock clock) {}

    private final Context context;
    private final List<Authority> authorities;
    private final CompletableFuture<Boolean> open;
    private final Sites sites = new Sites();
    private final Certificates certificates;
    private final Expiries expiries;
    private final Sweeper sweeper;
    private final Visitors visitors;
    private final SiteSources sources;
    private final Adoption adoption;
    private final Observations observations;
    private final Greenlock greenlock;

    public Engine(LifecycleSettings settings, Outside outside) {
        Clock clock = outside.clock();
        Stores stores = outside.stores();
        Reports reports = new Reports(outside.events(), clock);
        Ledger ledger = new Ledger(stores.main(), clock);
        authorities = settings.authorities().stream()
                .map(ca -> Authority.of(ca, settings.userAgent(), stores.main(), ledger, clock))
                .toList();
        Authority primary = authorities.get(0);
        Run run = new Run(UUID.randomUUID().toString(), clock.instant());
        context = new Context(stores, StoreKeys.folder(primary.directory()) + "/", new Workers(), reports, clock, run);
        open = context.workers().track();
        stores.onDamage(reports::damaged);

        SiteRules rules = new SiteRules(settings, outside.dnsProviders(), stores);
        RenewalPolicy policy = new RenewalPolicy(
                settings.renewal(),
                authorities.stream().map(Authority::directory).collect(Collectors.toSet()),
                run);
        ChangeFeed changes = new ChangeFeed(context);
        Schedule schedule = new Schedule(context);
        Backoffs backoffs = new Backoffs(context);
        Advice advice = new Advice(context, authorities);
        InService inService = new InService(sites, reports, settings.onDemand().cacheSize());
        certificates = new Certificates(context, sites, inService, policy, changes);
        expiries = new Expiries(context, inService);
        AddedSites added = new AddedSites(stores.main(), sites, rules, inService, reports);
        Catalog catalog = new Catalog(context, sites, added, inService, certificates, policy, advice, backoffs);

        Approvals approvals = new Approvals(context, outside.approver(), sites, rules, settings.onDemand());
        Preflight preflight = new Preflight(context, outside.diagnoser(), settings.preflight());
        Issuer issuer = new Issuer(context, authorities, ledger, outside.challenges(), preflight);
        Orders orders = new Orders(context, certificates, policy, rules, backoffs, advice, issuer, open);
        Leftovers leftovers = new Leftovers(context, backoffs, ledger, authorities);
        Consent consent = new Consent(context.workers(), approvals, catalog);
        Upkeep upkeep = new Upkeep(
                context,
                certificates,
                inService,
                consent,
                orders,
                policy,
                advice,
                backoffs,
                schedule,
                expiries,
                leftovers);
        Peers peers = new Peers(context, changes, sites, added, inService, certificates, upkeep, schedule, expiries);
        sweeper = new Sweeper(context, schedule, sites, catalog, certificates, upkeep, leftovers, peers);

        visitors = new Visitors(
                context,
                sites,
                inService,
                approvals,
                certificates,
                policy,
                upkeep,
                peers.sitesKnown(),
                settings.defaultName());
        sources = new SiteSources(context, sites, rules, inService, upkeep);
        String email = settings.defaults().email().orElse(null);
        adoption = new Adoption(context, primary, email, sites, added, certificates, schedule, changes);
        observations = new Observations(sites, catalog, expiries, reports);
        greenlock = new DefaultGreenlock(
                visitors,
                new SiteEditor(
                        context,
                        added,
                        catalog,
                        certificates,
                        inService,
                        upkeep,
                        backoffs,
                        expiries,
                        schedule,
                        changes),
                new Renewals(context, catalog, visitors, certificates, upkeep, schedule, changes, authorities),
                catalog,
                new Diagnoses(sites, inService, rules, preflight, outside.diagnoser(), primary));
    }

    /**
     * Loads the configured sites' certificates, waiting a few seconds at most for the store and never for a CA.
     *
     * @param mayOrder completes when challenges can be answered; if it fails, every order fails with it
     */
    public void start(CompletableFuture<?> mayOrder) {
        Workers workers = context.workers();
        sources.start();
        CompletableFuture.allOf(sites.pinned().stream()
                        .filter(target -> target.origin() == Origin.CONFIGURED)
                        .map(target -> workers.run(workers.upkeep, () -> certificates.load(target)))
                        .toArray(CompletableFuture[]::new))
                // The first sweep looks at each site again, and reports what failed.
                .handle((loaded, error) -> true)
                .completeOnTimeout(false, PRELOAD_SECONDS, TimeUnit.SECONDS)
                .join();
        sweeper.start();
        mayOrder.whenComplete((ready, error) -> {
            if (error == null) {
                open.complete(true);
            } else {
                open.completeExceptionally(
                        new NotNow(Futures.reason(error), context.now().plusSeconds(3600)));
            }
        });
    }

    /** The regular check. Returns at once. */
    public void tick() {
        sweeper.tick();
        for (SiteStatus site : observations.configured()) {
            if (site.origin() == Origin.FILES || site.lastError().isPresent()) {
                site.certificate().ifPresent(certificate -> expiries.warnIfExpiring(site.subject(), certificate));
            }
        }
    }

    public Greenlock greenlock() {
        return greenlock;
    }

    public ServerCertificates serverCertificates() {
        return visitors;
    }

    public SiteSources sources() {
        return sources;
    }

    public Adoption adoption() {
        return adoption;
    }

    public Observations observations() {
        return observations;
    }

    @Override
    public void close() {
        context.reports().close();
        context.workers().close();
        authorities.forEach(authority -> authority.client().close());
    }
}
