package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.ca.CertificateAuthority;
import dev.greenlock.internal.lifecycle.certificate.CertificateCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.ExpiryMonitor;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.order.OrderRepository;
import dev.greenlock.internal.lifecycle.order.RetryState;
import dev.greenlock.internal.lifecycle.order.RetryTracker;
import dev.greenlock.internal.lifecycle.status.SiteState;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Forgets a site that is gone. Its counts and the CA's {@code Retry-After} stay until they run out, or removing a site
 * and adding it again would be a way around them.
 */
public final class SiteCleanup {

    /** How long the failures of a name that never got a certificate are kept after its back-off. */
    private static final Duration KEEP_FAILURES = Duration.ofDays(1);

    private final CertificateRepository certificates;
    private final CertificateCache cache;
    private final ExpiryMonitor expiries;
    private final RenewalPolicy policy;
    private final RetryTracker retries;
    private final OrderRepository orders;
    private final SiteStateRepository states;
    private final AriCache ariCache;
    private final List<CertificateAuthority> authorities;
    private final RenewalQueue queue;
    private final Clock clock;

    public SiteCleanup(
            CertificateRepository certificates,
            CertificateCache cache,
            ExpiryMonitor expiries,
            RenewalPolicy policy,
            RetryTracker retries,
            OrderRepository orders,
            SiteStateRepository states,
            AriCache ariCache,
            List<CertificateAuthority> authorities,
            RenewalQueue queue,
            Clock clock) {
        this.certificates = certificates;
        this.cache = cache;
        this.expiries = expiries;
        this.policy = policy;
        this.retries = retries;
        this.orders = orders;
        this.states = states;
        this.ariCache = ariCache;
        this.authorities = authorities;
        this.queue = queue;
        this.clock = clock;
    }

    /** All that an instance does about a site which another has removed. */
    public void dropFromMemory(String subject) {
        cache.evict(subject);
        expiries.forget(subject);
        retries.release(subject);
    }

    /** For {@code Greenlock.remove}. The certificate stays, so that bringing the site back costs no order. */
    public void remove(ManagedSite site) {
        StoredCertificate stored = certificates.read(site);
        if (stored != null) {
            certificates.update(site, stored.serial(), current -> current.asRemoved());
        }
        dropFromMemory(site.subject());
        markRemoved(site, stored);
        if (stored != null) {
            // Any other check is due within days, and finds no site.
            queue.cancel(site.subject(), policy.renewAt(site, stored));
            queue.cancel(site.subject(), Lifetime.of(stored, clock.instant()).end());
        }
        forget(
                site.subject(),
                Stream.concat(
                        Stream.of(site.config().names()),
                        Stream.ofNullable(stored).map(StoredCertificate::names)));
    }

    void markRemovedIfKnown(ManagedSite site) {
        if (states.read(site) != null) {
            markRemoved(site, null);
        }
    }

    /** Its owner may well ask what has become of it. */
    private void markRemoved(ManagedSite site, @Nullable StoredCertificate stored) {
        Instant now = clock.instant();
        states.update(site, stored, state -> state.asRemoved(now));
        queue.planCleanup(site.subject(), site.config().names(), now.plus(KEEP_FAILURES));
    }

    /** For a site that the approver has denied, once its certificate is of no more use. */
    void delete(ManagedSite site, StoredCertificate certificate) {
        dropFromMemory(site.subject());
        forget(site.subject(), Stream.of(certificate.names()));
        states.delete(site.subject());
        certificates.update(site, certificate.serial(), stored -> null);
    }

    /** A site's earlier names leave counts behind, and a configured site may leave the configuration unseen. */
    void planAfterIssuance(ManagedSite site, @Nullable StoredCertificate before, StoredCertificate after) {
        if (before != null && !before.hasExactNamesOf(site)) {
            pruneCounts(site.subject(), before.names());
        }
        if (site.isConfigured()) {
            queue.planCleanup(site.subject(), after.names(), after.info().notAfter());
        }
    }

    /** For a site that has no entry in the stored queue, and might never be heard of again. */
    void planAfterFailure(ManagedSite site, Instant retryAt) {
        queue.planCleanup(site.subject(), site.config().names(), retryAt.plus(KEEP_FAILURES));
    }

    /** @param gone whether no site is filed under the entry's segment any more */
    void onDue(StoredSchedule.Entry entry, boolean gone) {
        if (entry.cleanup()) {
            for (List<String> names : queue.namesIn(entry)) {
                authorities.forEach(ca -> ca.rateLimiter().prune(names));
            }
        }
        if (gone) {
            forgetIfQuiet(entry);
        }
    }

    private void forgetIfQuiet(StoredSchedule.Entry entry) {
        RetryState state = retries.stored(entry.segment());
        RetryState.Failure failure = state == null ? null : state.failure();
        if (failure != null && failure.retryAt().plus(KEEP_FAILURES).isAfter(clock.instant())) {
            return;
        }
        String subject = queue.subjectOf(entry);
        if (subject != null) {
            SiteState last = states.read(entry.segment());
            Instant removedAt = last == null ? null : last.removedAt();
            if (last != null
                    && (removedAt == null || removedAt.plus(KEEP_FAILURES).isBefore(clock.instant()))) {
                states.delete(subject);
            }
            forget(
                    subject,
                    entry.cleanup()
                            ? Stream.empty()
                            : certificates.find(entry.segment()).map(StoredCertificate::names));
        }
    }

    private void forget(String subject, Stream<List<String>> knownNames) {
        RetryState state = retries.stored(StoreKeys.segment(subject));
        Stream.concat(knownNames, Stream.ofNullable(state).map(RetryState::names))
                .distinct()
                .forEach(names -> pruneCounts(subject, names));
        pruneOrPlan(subject, List.of(subject), ca -> ca.retryAfters().prune(subject));
        orders.forget(subject);
        ariCache.forget(subject);
        retries.forget(subject);
    }

    private void pruneCounts(String subject, List<String> names) {
        pruneOrPlan(subject, names, ca -> ca.rateLimiter().prune(names));
    }

    /** @param prune deletes what has run out at a CA, and returns when the rest will have */
    private void pruneOrPlan(
            String subject, List<String> names, Function<CertificateAuthority, Optional<Instant>> prune) {
        authorities.stream()
                .flatMap(ca -> prune.apply(ca).stream())
                .max(Comparator.naturalOrder())
                .ifPresent(end -> queue.planCleanup(subject, names, end));
    }
}
