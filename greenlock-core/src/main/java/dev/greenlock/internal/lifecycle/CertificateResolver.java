package dev.greenlock.internal.lifecycle;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.name.Names;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Takes a name to its certificate: from memory, else approve, load, and order. */
final class CertificateResolver implements ServerCertificates {

    private static final long LONGEST_QUIET = Duration.ofHours(1).toMillis();
    private static final long SHORTEST_QUIET = Duration.ofSeconds(1).toMillis();
    private static final Duration WAIT_FOR_REPLACEMENT = Duration.ofSeconds(10);

    private final Context context;
    private final SiteRegistry sites;
    private final CertificateCache cache;
    private final ApprovalService approvals;
    private final CertificateRepository certificates;
    private final RenewalPolicy policy;
    private final RenewalService renewals;
    private final CompletableFuture<Boolean> sitesKnown;
    private final @Nullable String defaultName;
    private final Map<String, CompletableFuture<Optional<CertifiedKey>>> flights = new ConcurrentHashMap<>();

    CertificateResolver(
            Context context,
            SiteRegistry sites,
            CertificateCache cache,
            ApprovalService approvals,
            CertificateRepository certificates,
            RenewalPolicy policy,
            RenewalService renewals,
            CompletableFuture<Boolean> sitesKnown,
            @Nullable String defaultName) {
        this.context = context;
        this.sites = sites;
        this.cache = cache;
        this.approvals = approvals;
        this.certificates = certificates;
        this.policy = policy;
        this.renewals = renewals;
        this.sitesKnown = sitesKnown;
        this.defaultName = defaultName;
    }

    @Override
    public @Nullable CertifiedKey inService(String name) {
        CertificateCache.Entry entry = Names.isWildcard(name) ? null : cache.forName(name);
        // A wildcard would match any first label, even one that is no label.
        boolean clean =
                entry != null && (entry.pair().info().names().contains(name) || name.equals(Names.hostOrNull(name)));
        return clean ? usable(entry, name) : null;
    }

    private @Nullable CertifiedKey usable(CertificateCache.@Nullable Entry entry, String name) {
        long now = context.clock().millis();
        if (entry == null || now >= entry.usableUntil()) {
            return null;
        }
        if (now >= entry.renewAt().get()) {
            nudge(entry, name, now);
        }
        return entry.pair();
    }

    private void nudge(CertificateCache.Entry entry, String name, long now) {
        long quietUntil = entry.quietUntil().get();
        long quiet = Math.max(SHORTEST_QUIET, Math.min(LONGEST_QUIET, (entry.usableUntil() - now) / 50));
        ManagedSite site = entry.site();
        if ((now >= quietUntil || quietUntil - now > LONGEST_QUIET)
                && !approvals.wasDenied(name)
                && entry.quietUntil().compareAndSet(quietUntil, now + quiet)) {
            // The name that was approved first may be gone while this one is still here.
            renewals.check(site.isOnDemand() ? new ManagedSite(site.config(), site.origin(), name) : site);
        }
    }

    @Override
    public CompletableFuture<Optional<CertifiedKey>> forVisitor(String name) {
        if (Names.isIpAddress(name) && sitesKnown.isDone() && sites.listing(name) == null) {
            return completedFuture(Optional.empty());
        }
        CompletableFuture<Optional<CertifiedKey>> pair = get(name).exceptionally(error -> expired(name));
        if (!pair.isDone()) {
            CompletableFuture<Boolean> patience = context.workers().after(WAIT_FOR_REPLACEMENT);
            patience.thenRun(() -> expired(name).ifPresent(old -> pair.complete(Optional.of(old))));
            pair.whenComplete((done, error) -> patience.cancel(false));
        }
        return pair;
    }

    /** An expired certificate tells the visitor more than an alert does, and our clock may be what is wrong. */
    private Optional<CertifiedKey> expired(String name) {
        CertificateCache.Entry old = cache.forName(name);
        return Optional.ofNullable(old != null ? old : cache.byWildcard(name)).map(CertificateCache.Entry::pair);
    }

    /** Empty if the name is denied; a failure has been reported. */
    CompletableFuture<Optional<CertifiedKey>> get(String name) {
        CertifiedKey hit = usable(cache.forName(name), name);
        if (hit != null) {
            return completedFuture(Optional.of(hit));
        }
        CompletableFuture<Optional<CertifiedKey>> mine = new CompletableFuture<>();
        CompletableFuture<Optional<CertifiedKey>> running = flights.putIfAbsent(name, mine);
        if (running != null) {
            return running.copy();
        }
        targetOf(name)
                .thenCompose(target -> target.isPresent() ? load(target.get(), name) : denied(name))
                .whenComplete((pair, error) -> {
                    flights.remove(name);
                    if (error == null) {
                        mine.complete(pair);
                    } else {
                        mine.completeExceptionally(context.reporter().turnedAway(name, error));
                    }
                });
        return mine.copy();
    }

    CompletableFuture<Optional<ManagedSite>> targetOf(String name) {
        boolean own = sites.listing(name) != null;
        return (own ? completedFuture(true) : sitesKnown).thenCompose(known -> {
            ManagedSite site = sites.covering(name);
            return site != null ? completedFuture(Optional.of(site)) : approvals.forVisitor(name);
        });
    }

    private CompletableFuture<Optional<CertifiedKey>> denied(String name) {
        cache.forget(name);
        return completedFuture(Optional.empty());
    }

    private CompletableFuture<Optional<CertifiedKey>> load(ManagedSite site, String name) {
        CertificateCache.Entry entry = cache.covering(site.subject(), name);
        CertifiedKey shared = entry != null && entry.site().config().equals(site.config()) ? usable(entry, name) : null;
        if (shared != null) {
            cache.admit(site);
            return completedFuture(Optional.of(shared));
        }
        WorkerPools workers = context.workers();
        return workers.call(
                        site.isOnDemand() ? workers.visitorLoads : workers.checks,
                        () -> Optional.ofNullable(certificates.load(site)))
                .thenCompose(stored -> serveOrOrder(site, name, stored.orElse(null)));
    }

    private CompletableFuture<Optional<CertifiedKey>> serveOrOrder(
            ManagedSite site, String name, @Nullable StoredCertificate stored) {
        Instant now = context.now();
        boolean covered = stored != null && Names.covers(stored.info().names(), name);
        if (covered) {
            cache.admit(site);
        }
        if (stored != null && Lifetime.of(stored, now).end().isAfter(now)) {
            if (covered) {
                renewals.checkLoaded(site);
                return completedFuture(Optional.of(stored.pair()));
            }
            if (policy.renewAt(site, stored, null, now).isAfter(now)) {
                throw new GreenlockException("an instance with other settings left this name out of the certificate."
                        + " Give all instances the same names.");
            }
        }
        CompletableFuture<Optional<StoredCertificate>> ordered =
                renewals.renew(site, stored, true, false).result();
        CertifiedKey meanwhile = usable(cache.byWildcard(name), name);
        return meanwhile != null
                ? completedFuture(Optional.of(meanwhile))
                : ordered.thenApply(certificate -> certificate
                        .map(StoredCertificate::pair)
                        .filter(pair -> Names.covers(pair.info().names(), name)));
    }

    @Override
    public CompletableFuture<Boolean> serves(String name) {
        return cache.forName(name) != null
                ? completedFuture(true)
                : targetOf(name).thenApply(Optional::isPresent).exceptionally(error -> {
                    throw context.reporter().turnedAway(name, error);
                });
    }

    @Override
    public @Nullable String nameWithoutSni(@Nullable String localAddress) {
        String address = localAddress == null ? null : Names.normalizeOrNull(localAddress);
        if (address != null && sites.listing(address) != null) {
            return address;
        }
        String name = defaultName != null ? defaultName : sites.defaultName();
        return name != null && Names.isWildcard(name) ? "default" + name.substring(1) : name;
    }
}
