package dev.greenlock.simulation;

import dev.greenlock.Approval;
import dev.greenlock.ChallengeType;
import dev.greenlock.KeyType;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.acme.CaSettings;
import dev.greenlock.internal.challenge.ChallengeService;
import dev.greenlock.internal.diagnosis.Diagnoser;
import dev.greenlock.internal.dns.dns01.Dns01Publisher;
import dev.greenlock.internal.dns.lookup.DnsResolver;
import dev.greenlock.internal.dns.provider.DnsProviders;
import dev.greenlock.internal.lifecycle.CertificateManager;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.localca.LocalCa;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** One run of the application, from its start to its kill: the real lifecycle, with no web server. */
final class SimulatedInstance implements AutoCloseable {

    /** The defaults for Let's Encrypt. */
    private static final LifecycleSettings.Limits LIMITS = new LifecycleSettings.Limits(10, 300, 50, 4, 4);

    final CertificateManager manager;
    private final KillableStore store;
    private final Stores stores;
    private final ChallengeService challenges;

    SimulatedInstance(LocalCa ca, KillableStore store, SimulatedTime time, List<SimulatedSite> sites) {
        this.store = store;
        stores = Stores.of(store, time);
        // Never asked: there is no preflight and no dns-01.
        int port = ca.directory().getPort();
        DnsResolver resolver = DnsResolver.of(List.of("127.0.0.1:" + port));
        DnsProviders providers = new DnsProviders(null, Map.of(), Map.of(), null, resolver, time);
        challenges = new ChallengeService(
                stores.main(),
                new Dns01Publisher(providers, resolver, Duration.ofSeconds(1), Duration.ZERO),
                null,
                time);
        manager = new CertificateManager(
                settings(ca),
                new CertificateManager.Dependencies(
                        stores,
                        challenges,
                        providers,
                        new Diagnoser(resolver, challenges::probe, () -> port, time),
                        request -> from(sites, Origin.ON_DEMAND).stream()
                                .filter(site -> site.subject().equals(request.serverName()))
                                .findFirst()
                                .map(Approval::allow)
                                .orElse(Approval.deny()),
                        event -> {},
                        time),
                time.workers());
        manager.sources().setSites("properties", from(sites, Origin.CONFIGURED));
        manager.start(CompletableFuture.completedFuture(true));
    }

    private static List<Site> from(List<SimulatedSite> sites, Origin origin) {
        return sites.stream()
                .filter(site -> site.origin() == origin)
                .map(SimulatedSite::site)
                .toList();
    }

    private static LifecycleSettings settings(LocalCa ca) {
        CaSettings client = new CaSettings(ca.directory(), List.of(ca.root()), null, null, null, "greenlock.acme");
        Duration wait = Duration.ofSeconds(30);
        return new LifecycleSettings(
                Site.builder("defaults.invalid")
                        .agreeToTerms(true)
                        .keyType(KeyType.EC_P256)
                        .challenges(ChallengeType.HTTP_01)
                        .build(),
                List.of(new LifecycleSettings.Ca(client, Duration.ofMinutes(1), null, LIMITS)),
                new LifecycleSettings.Renewal(null, null),
                new LifecycleSettings.OnDemand(wait, false, wait, Duration.ZERO, 1, 1000),
                LifecycleSettings.Domains.DEFAULTS,
                false,
                true,
                null,
                "simulation");
    }

    boolean isDead() {
        return store.isDead();
    }

    @Override
    public void close() {
        manager.close();
        challenges.close();
        stores.close();
    }
}
