package dev.greenlock.internal.lifecycle.certificate;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.greenlock.CertifiedKey;
import dev.greenlock.GreenlockEvent;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.Futures;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.pem.CompactCertificate;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The certificates in memory: the operator's own for good, all others in a bounded cache. Reads take no lock. */
public final class CertificateCache {

    /**
     * @param stored the record, from which a store that is lost gets it back; null for a pair from files
     * @param usableUntil in epoch milliseconds of the local clock
     * @param renewAt from then on, a visit sets off a check: the safety net for a lost entry in the schedule
     * @param nextCheckAt no visit sets off another check before then
     */
    public record Entry(
            ManagedSite site,
            CertifiedKey pair,
            @Nullable StoredCertificate stored,
            long usableUntil,
            AtomicLong renewAt,
            AtomicLong nextCheckAt) {}

    private final SiteRegistry sites;
    private final EventReporter reporter;
    private final Map<String, Entry> configured = new ConcurrentHashMap<>();
    private final Cache<String, Entry> cached;
    private final Cache<String, String> subjectsOfApprovedNames;
    private final List<BiConsumer<String, CertifiedKey>> listeners = new CopyOnWriteArrayList<>();
    private volatile Consumer<String> onWithdrawn = name -> {};

    public CertificateCache(SiteRegistry sites, EventReporter reporter, int size) {
        this.sites = sites;
        this.reporter = reporter;
        this.cached =
                Caffeine.newBuilder().maximumSize(size).executor(Runnable::run).build();
        this.subjectsOfApprovedNames = Caffeine.newBuilder()
                .maximumSize(2L * size)
                .executor(Runnable::run)
                .build();
    }

    /** The entry that should serve a clean name, if it is in memory. It may have expired. */
    public @Nullable Entry forName(String name) {
        ManagedSite exact = sites.listing(name);
        if (exact != null) {
            return covering(exact.subject(), name);
        }
        String subject = subjectsOfApprovedNames.getIfPresent(name);
        Entry approved = subject == null ? null : covering(subject, name);
        return approved != null ? approved : byWildcard(name);
    }

    public @Nullable Entry byWildcard(String name) {
        ManagedSite wildcard = sites.matching(name);
        return wildcard == null ? null : covering(wildcard.subject(), name);
    }

    public @Nullable Entry covering(String subject, String name) {
        Entry entry = bySubject(subject);
        return entry != null && Names.covers(entry.pair().info().names(), name) ? entry : null;
    }

    public @Nullable Entry bySubject(String subject) {
        Entry entry = configured.get(subject);
        return entry != null ? entry : cached.getIfPresent(subject);
    }

    /** Lets the names that the approver listed hit from now on. Each name under a wildcard is put to it separately. */
    public void rememberApproval(ManagedSite site) {
        String approved = site.approvedName();
        if (approved != null) {
            subjectsOfApprovedNames.put(approved, site.subject());
            site.config().names().forEach(name -> subjectsOfApprovedNames.put(name, site.subject()));
        }
    }

    public void forgetApproval(String name) {
        onWithdrawn.accept(name);
        subjectsOfApprovedNames.invalidate(name);
    }

    public void forgetApprovalsUnderWildcards(Predicate<String> subjects) {
        subjectsOfApprovedNames.asMap().entrySet().removeIf(approved -> {
            if (!subjects.test(approved.getValue())) {
                return false;
            }
            Entry entry = bySubject(approved.getValue());
            return entry == null || !entry.site().config().names().contains(approved.getKey());
        });
    }

    /** @param ours whether this instance just obtained the pair, and says so itself */
    public void put(
            ManagedSite site,
            CertifiedKey pair,
            @Nullable StoredCertificate stored,
            Instant usableUntil,
            Instant renewAt,
            boolean ours) {
        String subject = site.subject();
        Entry previous = bySubject(subject);
        boolean same = previous != null && previous.pair().info().equals(pair.info());
        long until = usableUntil.toEpochMilli();
        CertifiedKey held =
                same && previous != null ? previous.pair() : site.isConfigured() ? pair : CompactCertificate.in(pair);
        StoredCertificate record = stored == null ? null : stored.holding(held);
        Entry entry = same && previous != null
                ? new Entry(site, held, record, until, previous.renewAt(), previous.nextCheckAt())
                : new Entry(site, held, record, until, new AtomicLong(renewAt.toEpochMilli()), new AtomicLong());
        if (site.isConfigured()) {
            configured.put(subject, entry);
            cached.invalidate(subject);
        } else {
            cached.put(subject, entry);
        }
        if (same) {
            return;
        }
        if (previous != null
                && site.isOnDemand()
                && pair.info().names().stream().anyMatch(Names::isWildcard)) {
            // One tenant's approval renews the certificate; each of the others needs its own to go on.
            forgetApprovalsUnderWildcards(subject::equals);
        }
        if (previous != null && !ours) {
            reporter.info(
                    "now serving the certificate for " + pair.info() + ", obtained elsewhere.",
                    new GreenlockEvent.Reloaded(subject, pair.info()));
        }
        if (!site.isOnDemand()) {
            listeners.forEach(listener -> tell(listener, subject, pair));
        }
    }

    private void tell(BiConsumer<String, CertifiedKey> listener, String subject, CertifiedKey pair) {
        try {
            listener.accept(subject, pair);
        } catch (RuntimeException e) {
            reporter.failed(subject, subject + ": the certificate could not be passed on: " + Futures.reason(e), null);
        }
    }

    /** The CA's advice, or a change of settings, has moved the renewal. */
    public void renewAt(String subject, Instant time) {
        Entry entry = bySubject(subject);
        if (entry != null) {
            entry.renewAt().set(time.toEpochMilli());
        }
    }

    public void evict(String subject) {
        onWithdrawn.accept(subject);
        configured.remove(subject);
        cached.invalidate(subject);
        subjectsOfApprovedNames.asMap().values().removeIf(subject::equals);
    }

    /** Another instance has replaced the subject's certificate. */
    public void replacedElsewhere(String subject) {
        onWithdrawn.accept(subject);
    }

    /** The listener gets each subject that is evicted or replaced elsewhere, and each name whose approval is forgotten. */
    public void onWithdrawn(Consumer<String> listener) {
        onWithdrawn = listener;
    }

    public Stream<Entry> all() {
        return Stream.concat(configured.values().stream(), cached.asMap().values().stream());
    }

    public void onChange(BiConsumer<String, CertifiedKey> listener) {
        listeners.add(listener);
    }
}
