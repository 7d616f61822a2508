package dev.greenlock.internal.lifecycle;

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
final class Renewals {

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

    private final Context context;
    private final Catalog catalog;
    private final Visitors visitors;
    private final Certificates certificates;
    private final Upkeep upkeep;
    private final Schedule schedule;
    private final ChangeFeed changes;
    private final List<Authority> authorities;

    Renewals(
            Context context,
            Catalog catalog,
            Visitors visitors,
            Certificates certificates,
            Upkeep upkeep,
            Schedule schedule,
            ChangeFeed changes,
            List<Authority> authorities) {
        this.context = context;
        this.catalog = catalog;
        this.visitors = visitors;
        this.certificates = certificates;
        this.upkeep = upkeep;
        this.schedule = schedule;
        this.changes = changes;
        this.authorities = authorities;
    }

    CompletableFuture<List<RenewalResult>> renew(RenewalQuery query) {
        Workers workers = context.workers();
        return workers.call(workers.upkeep, () -> query.names().isEmpty() ? allSubjects() : query.names())
                .thenCompose(names -> renewAll(names, query));
    }

    private List<String> allSubjects() {
        return catalog.all()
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
                            (target, current) -> subjects.add(target.subject())
                                    ? renewOne(target, current, query)
                                    : completedFuture(Optional.<RenewalResult>empty())))
                    .exceptionally(error -> Result.of(
                            name,
                            Futures.unwrap(error) instanceof NoSuchSite ? Outcome.DENIED : Outcome.FAILED,
                            null,
                            Futures.unwrap(error) instanceof NoSuchSite ? null : error)));
        }
        return CompletableFuture.allOf(results.toArray(CompletableFuture[]::new))
                .thenApply(done -> results.stream()
                        .flatMap(result -> result.join().stream())
                        .toList());
    }

    private CompletableFuture<Optional<RenewalResult>> renewOne(
            Target target, @Nullable StoredCertificate current, RenewalQuery query) {
        String subject = target.subject();
        Instant renewAt = current == null || query.isForced() ? Instant.MIN : catalog.renewAt(target, current);
        if (renewAt.isAfter(Times.max(context.now(), query.cutoff().orElse(Instant.MIN)))) {
            return completedFuture(Result.of(subject, Outcome.NOT_DUE, current, null));
        }
        return upkeep.renew(target, current, false, true).result().handle((renewed, error) -> {
            if (error != null) {
                return Result.of(subject, Outcome.FAILED, current, error);
            }
            return Result.of(
                    subject, renewed.isPresent() ? Outcome.RENEWED : Outcome.DENIED, renewed.orElse(current), null);
        });
    }

    CompletableFuture<Optional<CertifiedKey>> revoke(String name, RevocationReason reason) {
        return withSite(name, (target, current) -> {
            if (current == null) {
                throw new GreenlockException(name + ": there is no certificate to revoke.");
            }
            if (!current.revoked()) {
                revoke(target, current, reason);
            }
            return upkeep.renew(target, current.asRevoked(), false, true)
                    .result()
                    .thenApply(replacement -> replacement.map(StoredCertificate::pair));
        });
    }

    private void revoke(Target target, StoredCertificate certificate, RevocationReason reason) {
        StoredCertificate.Provenance provenance = certificate.provenance();
        Authority issuer = authorities.stream()
                .filter(authority -> authority.directory().equals(provenance.ca()))
                .findFirst()
                .orElseThrow(() -> new GreenlockException(target.subject() + ": the certificate came from "
                        + provenance.ca() + ". Add that CA to greenlock.acme.fallbacks to revoke it."));
        issuer.client().revoke(issuer.accounts().find(provenance.email()), certificate.pair(), reason);
        context.reports()
                .info(
                        "revoked the certificate for " + certificate.info() + ".",
                        new GreenlockEvent.Revoked(target.subject(), certificate.info(), reason));
        // Written down before the replacement, so that a crash or a failed order still ends in one.
        certificates.amend(target, certificate.serial(), StoredCertificate::asRevoked);
        schedule.plan(target, context.now().plusSeconds(60));
        changes.announce(ChangeFeed.Kind.CERTIFICATE, target.subject());
    }

    private static final class NoSuchSite extends GreenlockException {
        private static final long serialVersionUID = 1L;

        NoSuchSite(String name) {
            super(name + ": no site has this name, and the DomainApprover denies it.");
        }
    }

    /** Finds a name's site and its stored certificate, and goes on with them on a thread that may block. */
    private <T> CompletableFuture<T> withSite(
            String name, BiFunction<Target, @Nullable StoredCertificate, CompletableFuture<T>> action) {
        Workers workers = context.workers();
        return workers.call(workers.upkeep, () -> Optional.ofNullable(catalog.find(name)))
                .thenCompose(found -> found.isPresent() ? completedFuture(found) : visitors.targetOf(name))
                .thenCompose(found -> workers.call(workers.upkeep, () -> {
                    Target target = found.orElseThrow(() -> new NoSuchSite(name));
                    if (target.origin() == Origin.FILES) {
                        throw new GreenlockException(name + ": its certificate comes from files that someone else"
                                + " renews. Use the tool that writes them.");
                    }
                    return action.apply(target, certificates.peek(target));
                }))
                .thenCompose(result -> result);
    }
}
