package dev.greenlock.internal.lifecycle.admin;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertificateInfo;
import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.GreenlockException;
import dev.greenlock.RenewalQuery;
import dev.greenlock.RenewalResult;
import dev.greenlock.RenewalResult.Outcome;
import dev.greenlock.RevocationReason;
import dev.greenlock.SiteStatus;
import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.handshake.CertificateResolver;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.model.Trigger;
import dev.greenlock.internal.lifecycle.renewal.RenewalQueue;
import dev.greenlock.internal.lifecycle.renewal.RenewalService;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.Futures;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Renews and revokes when the application asks. */
public final class ManualRenewals {

    private static final int AT_ONCE = 8;

    private record Result(
            String subject, Outcome outcome, Optional<CertificateInfo> certificate, Optional<String> error)
            implements RenewalResult {

        static Optional<RenewalResult> of(
                String subject, Outcome outcome, @Nullable StoredCertificate certificate, @Nullable Throwable error) {
            return Optional.of(new Result(
                    subject,
                    outcome,
                    Optional.ofNullable(certificate).map(StoredCertificate::info),
                    Optional.ofNullable(error).map(Futures::reason)));
        }
    }

    private final SiteFinder finder;
    private final SiteStatusReader statuses;
    private final CertificateResolver resolver;
    private final CertificateRepository certificates;
    private final RenewalPolicy policy;
    private final RenewalService renewals;
    private final RenewalQueue queue;
    private final ChangeFeed changes;
    private final List<CertificateAuthority> authorities;
    private final WorkerPools workers;
    private final EventReporter reporter;
    private final Clock clock;

    public ManualRenewals(
            SiteFinder finder,
            SiteStatusReader statuses,
            CertificateResolver resolver,
            CertificateRepository certificates,
            RenewalPolicy policy,
            RenewalService renewals,
            RenewalQueue queue,
            ChangeFeed changes,
            List<CertificateAuthority> authorities,
            WorkerPools workers,
            EventReporter reporter,
            Clock clock) {
        this.finder = finder;
        this.statuses = statuses;
        this.resolver = resolver;
        this.certificates = certificates;
        this.policy = policy;
        this.renewals = renewals;
        this.queue = queue;
        this.changes = changes;
        this.authorities = authorities;
        this.workers = workers;
        this.reporter = reporter;
        this.clock = clock;
    }

    CompletableFuture<List<RenewalResult>> renew(RenewalQuery query) {
        return workers.call(workers.checks, () -> query.names().isEmpty() ? allSubjects() : query.names())
                .thenCompose(names -> renewAll(names, query));
    }

    private List<String> allSubjects() {
        return statuses.all()
                .filter(site -> site.origin() != Origin.FILES
                        && (site.origin() != Origin.ON_DEMAND
                                || site.certificate().isPresent()))
                .map(SiteStatus::subject)
                .toList();
    }

    /** Each name waits for the one {@link #AT_ONCE} places before it. */
    private CompletableFuture<List<RenewalResult>> renewAll(List<String> names, RenewalQuery query) {
        Set<String> subjects = ConcurrentHashMap.newKeySet();
        List<CompletableFuture<Optional<RenewalResult>>> results = new ArrayList<>();
        for (String name : names) {
            CompletableFuture<?> turn =
                    results.size() < AT_ONCE ? completedFuture(true) : results.get(results.size() - AT_ONCE);
            results.add(turn.thenCompose(ready -> withSite(
                            name,
                            (site, current) -> subjects.add(site.subject())
                                    ? renewOne(site, current, query)
                                    : completedFuture(Optional.<RenewalResult>empty())))
                    .exceptionally(error -> Result.of(
                            name,
                            Futures.unwrap(error) instanceof NoSuchSiteException ? Outcome.DENIED : Outcome.FAILED,
                            null,
                            Futures.unwrap(error) instanceof NoSuchSiteException ? null : error)));
        }
        return CompletableFuture.allOf(results.toArray(CompletableFuture[]::new))
                .thenApply(done -> results.stream()
                        .flatMap(result -> result.join().stream())
                        .toList());
    }

    private CompletableFuture<Optional<RenewalResult>> renewOne(
            ManagedSite site, @Nullable StoredCertificate current, RenewalQuery query) {
        String subject = site.subject();
        Instant renewAt = current == null || query.isForced() ? Instant.MIN : policy.renewAt(site, current);
        if (renewAt.isAfter(Times.max(clock.instant(), query.cutoff().orElse(Instant.MIN)))) {
            return completedFuture(Result.of(subject, Outcome.NOT_DUE, current, null));
        }
        return renewals.obtain(site, current, Trigger.MANUAL).result().handle((renewed, error) -> {
            if (error != null) {
                return Result.of(subject, Outcome.FAILED, current, error);
            }
            return Result.of(
                    subject, renewed.isPresent() ? Outcome.RENEWED : Outcome.DENIED, renewed.orElse(current), null);
        });
    }

    CompletableFuture<Optional<CertifiedKey>> revoke(String name, RevocationReason reason) {
        return withSite(name, (site, current) -> {
            if (current == null) {
                throw new GreenlockException(name + ": there is no certificate to revoke.");
            }
            if (!current.revoked()) {
                revoke(site, current, reason);
            }
            return renewals.obtain(site, current.asRevoked(), Trigger.MANUAL)
                    .result()
                    .thenApply(replacement -> replacement.map(StoredCertificate::pair));
        });
    }

    private void revoke(ManagedSite site, StoredCertificate certificate, RevocationReason reason) {
        StoredCertificate.Provenance provenance = certificate.provenance();
        CertificateAuthority issuer = authorities.stream()
                .filter(ca -> ca.issued(certificate))
                .findFirst()
                .orElseThrow(() -> new GreenlockException(site.subject() + ": the certificate came from "
                        + provenance.ca() + ". Add that CA to greenlock.acme.fallbacks to revoke it."));
        boolean registered = issuer.accounts().find(provenance.email()) != null;
        issuer.client()
                .revoke(registered ? issuer.accounts().require(provenance.email()) : null, certificate.pair(), reason);
        reporter.info(
                "revoked the certificate for " + certificate.info() + ".",
                new GreenlockEvent.Revoked(site.subject(), certificate.info(), reason));
        // Written down before the replacement, so that a crash or a failed order still ends in one.
        certificates.update(site, certificate.serial(), StoredCertificate::asRevoked);
        queue.plan(site, clock.instant().plusSeconds(60));
        changes.announce(ChangeFeed.Kind.CERTIFICATE, site.subject());
    }

    private static final class NoSuchSiteException extends GreenlockException {
        private static final long serialVersionUID = 1L;

        NoSuchSiteException(String name) {
            super(name + ": no site has this name, and the DomainApprover denies it.");
        }
    }

    /** Finds a name's site and its stored certificate, and goes on with them on a thread that may block. */
    private <T> CompletableFuture<T> withSite(
            String name, BiFunction<ManagedSite, @Nullable StoredCertificate, CompletableFuture<T>> action) {
        return workers.call(workers.checks, () -> Optional.ofNullable(finder.forName(name)))
                .thenCompose(found -> found.isPresent() ? completedFuture(found) : resolver.siteOf(name))
                .thenCompose(found -> workers.call(workers.checks, () -> {
                    ManagedSite site = found.orElseThrow(() -> new NoSuchSiteException(name));
                    if (site.origin() == Origin.FILES) {
                        throw new GreenlockException(name + ": its certificate comes from files that someone else"
                                + " renews. Use the tool that writes them.");
                    }
                    return action.apply(site, certificates.read(site));
                }))
                .thenCompose(result -> result);
    }
}
