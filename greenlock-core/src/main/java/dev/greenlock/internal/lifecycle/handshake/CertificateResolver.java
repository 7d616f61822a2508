package dev.greenlock.internal.lifecycle.handshake;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.InstalledCertificates;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.lifecycle.renewal.RenewalService;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.Futures;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.ApprovalService;
import dev.greenlock.internal.lifecycle.site.ApproverFailedException;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.name.Names;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Takes a name to its certificate: from memory, else approve, load, and order. */
public final class CertificateResolver implements ServerCertificates {

    private static final long LONGEST_CHECK_GAP = Duration.ofHours(1).toMillis();
    private static final long SHORTEST_CHECK_GAP = Duration.ofSeconds(1).toMillis();
    private static final Duration WAIT_FOR_REPLACEMENT = Duration.ofSeconds(10);

    private final SiteRegistry sites;
    private final CertificateCache cache;
    private final InstalledCertificates installed;
    private final ApprovalService approvals;
    private final StoredFallback fallback;
    private final CertificateRepository certificates;
    private final RenewalPolicy policy;
    private final RenewalService renewals;
    private final CompletableFuture<Boolean> sitesKnown;
    private final @Nullable String defaultName;
    private final WorkerPools workers;
    private final EventReporter reporter;
    private final Clock clock;
    private final Map<String, CompletableFuture<Optional<CertifiedKey>>> running = new ConcurrentHashMap<>();

    public CertificateResolver(
            SiteRegistry sites,
            CertificateCache cache,
            InstalledCertificates installed,
            ApprovalService approvals,
            StoredFallback fallback,
            CertificateRepository certificates,
            RenewalPolicy policy,
            RenewalService renewals,
            CompletableFuture<Boolean> sitesKnown,
            @Nullable String defaultName,
            WorkerPools workers,
            EventReporter reporter,
            Clock clock) {
        this.sites = sites;
        this.cache = cache;
        this.installed = installed;
        this.approvals = approvals;
        this.fallback = fallback;
        this.certificates = certificates;
        this.policy = policy;
        this.renewals = renewals;
        this.sitesKnown = sitesKnown;
        this.defaultName = defaultName;
        this.workers = workers;
        this.reporter = reporter;
        this.clock = clock;
    }

    @Override
    public @Nullable CertifiedKey inService(String name) {
        CertifiedKey own = installed.valid(name);
        if (own != null) {
            return own;
        }
        CertificateCache.Entry entry = Names.isWildcard(name) ? null : cache.forName(name);
        // A wildcard would match any first label, even one that is no label.
        boolean clean =
                entry != null && (entry.pair().info().names().contains(name) || name.equals(Names.hostOrNull(name)));
        return clean ? usable(entry, name) : null;
    }

    private @Nullable CertifiedKey usable(CertificateCache.@Nullable Entry entry, String name) {
        long now = clock.millis();
        if (entry == null || now >= entry.usableUntil()) {
            return null;
        }
        if (now >= entry.renewAt().get()) {
            checkInBackground(entry, name, now);
        }
        return entry.pair();
    }

    private void checkInBackground(CertificateCache.Entry entry, String name, long now) {
        long nextCheckAt = entry.nextCheckAt().get();
        long gap = Math.max(SHORTEST_CHECK_GAP, Math.min(LONGEST_CHECK_GAP, (entry.usableUntil() - now) / 50));
        ManagedSite site = entry.site();
        if ((now >= nextCheckAt || nextCheckAt - now > LONGEST_CHECK_GAP)
                && !approvals.wasDenied(name)
                && entry.nextCheckAt().compareAndSet(nextCheckAt, now + gap)) {
            // The name that was approved first may be gone while this one is still here.
            renewals.checkVisited(site.isOnDemand() ? new ManagedSite(site.config(), site.origin(), name) : site);
        }
    }

    @Override
    public CompletableFuture<Optional<CertifiedKey>> forVisitor(String name) {
        if (Names.isIpAddress(name) && sitesKnown.isDone() && sites.listing(name) == null) {
            return completedFuture(Optional.empty());
        }
        CompletableFuture<Optional<CertifiedKey>> pair = get(name).exceptionally(error -> expired(name));
        if (!pair.isDone()) {
            CompletableFuture<Boolean> timeout = workers.after(WAIT_FOR_REPLACEMENT);
            timeout.thenRun(() -> expired(name).ifPresent(old -> pair.complete(Optional.of(old))));
            pair.whenComplete((done, error) -> timeout.cancel(false));
        }
        return pair;
    }

    /** An expired certificate tells the visitor more than an alert does, and our clock may be what is wrong. */
    private Optional<CertifiedKey> expired(String name) {
        CertificateCache.Entry old = cache.forName(name);
        return Optional.ofNullable(old != null ? old : cache.byWildcard(name)).map(CertificateCache.Entry::pair);
    }

    /** Empty if the name is denied; a failure has been reported. */
    public CompletableFuture<Optional<CertifiedKey>> get(String name) {
        CertifiedKey own = installed.valid(name);
        CertifiedKey hit = own != null ? own : usable(cache.forName(name), name);
        if (hit != null) {
            return completedFuture(Optional.of(hit));
        }
        CertifiedKey unconfirmed = fallback.current(name);
        if (unconfirmed == null) {
            return resolve(name);
        }
        if (fallback.isTimeToAskAgain(name)) {
            resolve(name);
        }
        return completedFuture(Optional.of(unconfirmed));
    }

    private CompletableFuture<Optional<CertifiedKey>> resolve(String name) {
        CompletableFuture<Optional<CertifiedKey>> mine = new CompletableFuture<>();
        CompletableFuture<Optional<CertifiedKey>> other = running.putIfAbsent(name, mine);
        if (other != null) {
            return other.copy();
        }
        whenKnown(name)
                .thenCompose(known -> installed.valid(name) != null
                        ? completedFuture(Optional.ofNullable(installed.valid(name)))
                        : approveAndLoad(name))
                .whenComplete((pair, error) -> {
                    running.remove(name);
                    if (error == null) {
                        mine.complete(pair);
                    } else {
                        mine.completeExceptionally(reporter.visitFailed(name, error));
                    }
                });
        return mine.copy();
    }

    private CompletableFuture<Optional<CertifiedKey>> approveAndLoad(String name) {
        return siteOf(name)
                .thenCompose(site -> {
                    fallback.answered(name);
                    return site.isPresent() ? load(site.get(), name) : denied(name);
                })
                .exceptionallyCompose(error -> !(Futures.unwrap(error) instanceof ApproverFailedException)
                        ? CompletableFuture.failedFuture(error)
                        : workers.call(workers.visitorLoads, () -> fallback.find(name))
                                .exceptionally(storeIsDownToo -> Optional.empty())
                                .thenCompose(stored -> {
                                    if (stored.isEmpty()) {
                                        return CompletableFuture.failedFuture(error);
                                    }
                                    reporter.visitFailed(
                                            name,
                                            new GreenlockException(
                                                    "its stored certificate is served, but " + Futures.reason(error),
                                                    Futures.unwrap(error)));
                                    return completedFuture(stored);
                                }));
    }

    private CompletableFuture<Boolean> whenKnown(String name) {
        return sites.listing(name) != null ? completedFuture(true) : sitesKnown;
    }

    public CompletableFuture<Optional<ManagedSite>> siteOf(String name) {
        return whenKnown(name).thenCompose(known -> {
            ManagedSite site = sites.covering(name);
            return site != null ? completedFuture(Optional.of(site)) : approvals.forVisitor(name);
        });
    }

    private CompletableFuture<Optional<CertifiedKey>> denied(String name) {
        cache.forgetApproval(name);
        return completedFuture(Optional.empty());
    }

    private CompletableFuture<Optional<CertifiedKey>> load(ManagedSite site, String name) {
        CertificateCache.Entry entry = cache.covering(site.subject(), name);
        CertifiedKey shared = entry != null && entry.site().config().equals(site.config()) ? usable(entry, name) : null;
        if (shared != null) {
            cache.rememberApproval(site);
            return completedFuture(Optional.of(shared));
        }
        return workers.call(
                        site.isOnDemand() ? workers.visitorLoads : workers.checks,
                        () -> Optional.ofNullable(certificates.load(site)))
                .thenCompose(stored -> serveOrOrder(site, name, stored.orElse(null)));
    }

    private CompletableFuture<Optional<CertifiedKey>> serveOrOrder(
            ManagedSite site, String name, @Nullable StoredCertificate stored) {
        Instant now = clock.instant();
        boolean covered = stored != null && Names.covers(stored.info().names(), name);
        if (covered) {
            cache.rememberApproval(site);
        }
        if (stored != null && Lifetime.of(stored, now).end().isAfter(now)) {
            if (covered) {
                renewals.checkLoaded(site);
                return completedFuture(Optional.of(stored.pair()));
            }
            if (!stored.omitted().contains(name) && !policy.isDue(site, stored)) {
                throw new GreenlockException("an instance with other settings left this name out of the certificate."
                        + " Give all instances the same names.");
            }
        }
        CompletableFuture<Optional<StoredCertificate>> ordered =
                renewals.obtain(site, stored, Trigger.VISIT).result();
        CertifiedKey meanwhile = usable(cache.byWildcard(name), name);
        return meanwhile != null
                ? completedFuture(Optional.of(meanwhile))
                : ordered.thenApply(certificate -> certificate
                        .map(StoredCertificate::pair)
                        .filter(pair -> Names.covers(pair.info().names(), name)));
    }

    @Override
    public CompletableFuture<Boolean> serves(String name) {
        if (cache.forName(name) != null || installed.valid(name) != null || fallback.current(name) != null) {
            return completedFuture(true);
        }
        return siteOf(name)
                .thenApply(Optional::isPresent)
                .exceptionallyCompose(error -> workers.call(workers.visitorLoads, () -> fallback.find(name))
                        .handle((stored, storeIsDownToo) -> {
                            if (stored == null || stored.isEmpty()) {
                                throw reporter.visitFailed(name, error);
                            }
                            return true;
                        }));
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
