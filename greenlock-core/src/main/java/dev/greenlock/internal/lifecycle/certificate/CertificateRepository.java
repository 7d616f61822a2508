package dev.greenlock.internal.lifecycle.certificate;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.lifecycle.model.Lifetime;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.runtime.ChangeFeed;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.StripedLock;
import dev.greenlock.internal.lifecycle.site.AliasIndex;
import dev.greenlock.internal.lifecycle.site.SiteRegistry;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads and writes certificate records, and keeps what is in service in step with them. */
public final class CertificateRepository {

    private record Unsaved(
            ManagedSite site,
            StoredCertificate certificate,
            @Nullable StoredCertificate replaces) {

        /** Whether the on-demand site was removed, here or elsewhere, while its order ran. */
        boolean wasRemoved(StoredCertificate stored) {
            return site.isOnDemand()
                    && (replaces == null ? certificate.approvedName() == null : replaces.approvedName() != null)
                    && stored.approvedName() == null;
        }
    }

    private final Stores stores;
    private final SiteRegistry sites;
    private final CertificateCache cache;
    private final AliasIndex aliases;
    private final RenewalPolicy policy;
    private final ChangeFeed changes;
    private final EventReporter reporter;
    private final Clock clock;
    private final String folder;
    private final Map<String, Unsaved> unsaved = new ConcurrentHashMap<>();

    /** Held from a read to its entry into service, so that a slow read cannot put an older pair back. */
    private final StripedLock locks = new StripedLock();

    public CertificateRepository(
            Stores stores,
            String folder,
            SiteRegistry sites,
            CertificateCache cache,
            AliasIndex aliases,
            RenewalPolicy policy,
            ChangeFeed changes,
            EventReporter reporter,
            Clock clock) {
        this.stores = stores;
        this.sites = sites;
        this.cache = cache;
        this.aliases = aliases;
        this.policy = policy;
        this.changes = changes;
        this.reporter = reporter;
        this.clock = clock;
        this.folder = folder + "certificates/";
    }

    public Records storeOf(ManagedSite site) {
        return stores.named(site.config().store().orElse(null));
    }

    public String keyOf(ManagedSite site) {
        return folder + StoreKeys.segment(site.subject());
    }

    /** Reads the site's certificate and puts it in service. */
    public @Nullable StoredCertificate load(ManagedSite site) {
        return readAndServe(site, true);
    }

    /** Reads it, but leaves the cache to visitors: it enters service only in place of one that is there. */
    public @Nullable StoredCertificate refresh(ManagedSite site) {
        return readAndServe(site, !site.isOnDemand());
    }

    private @Nullable StoredCertificate readAndServe(ManagedSite site, boolean serve) {
        return locks.with(site.subject(), () -> {
            StoredCertificate certificate = read(site);
            if (certificate != null && (serve || cache.bySubject(site.subject()) != null)) {
                serve(site, certificate, false);
            }
            return certificate;
        });
    }

    /** Reads it and changes nothing. */
    public @Nullable StoredCertificate read(ManagedSite site) {
        Unsaved pending = unsaved.get(site.subject());
        return pending != null
                ? pending.certificate()
                : value(storeOf(site).read(keyOf(site), StoredCertificate::parse));
    }

    /** What is filed under a segment, in any store. */
    public Stream<StoredCertificate> find(String segment) {
        return stores.all().stream()
                .map(store -> value(store.read(folder + segment, StoredCertificate::parse)))
                .filter(Objects::nonNull);
    }

    /** At least the first {@code limit} segments after the given one, in no order. */
    public List<String> segmentsAfter(String after, int limit) {
        return stores.all().stream()
                .flatMap(store -> store.segmentsAfter(folder, after, limit).stream())
                .toList();
    }

    /**
     * Stores and serves a new certificate, unless the one it replaces has been replaced already: that is the fence
     * against a holder that lost its lease. If the store fails, the certificate is served and kept for a retry.
     *
     * @return the certificate now in service
     */
    public StoredCertificate save(
            ManagedSite site, StoredCertificate certificate, @Nullable StoredCertificate replaces) {
        return locks.with(site.subject(), () -> {
            // If the last certificate was never saved either, the store still has the one before that.
            Unsaved earlier = unsaved.remove(site.subject());
            Unsaved pending = new Unsaved(site, certificate, earlier == null ? replaces : earlier.replaces());
            StoredCertificate winner = certificate;
            // An issued certificate is worth saving even while the application shuts down.
            boolean interrupted = Thread.interrupted();
            try {
                winner = write(pending);
            } catch (StoreException e) {
                unsaved.put(site.subject(), pending);
                reporter.failed(
                        site.subject(),
                        site.subject() + ": the new certificate is in service but could not be saved: " + e.getMessage()
                                + " Saving is retried; after a restart it is fetched from the CA again.",
                        null);
            } finally {
                if (interrupted) {
                    Thread.currentThread().interrupt();
                }
            }
            serveUnlessRemoved(pending, winner, winner.equals(certificate));
            return winner;
        });
    }

    private StoredCertificate write(Unsaved pending) {
        Records store = storeOf(pending.site());
        String key = keyOf(pending.site());
        StoredCertificate replaces = pending.replaces();
        while (true) {
            Stored<StoredCertificate> current = store.read(key, StoredCertificate::parse);
            if (current != null
                    && (replaces == null || !current.value().serial().equals(replaces.serial()))) {
                return current.value();
            }
            StoredCertificate next = current != null && pending.wasRemoved(current.value())
                    ? pending.certificate().asRemoved()
                    : pending.certificate();
            if (replace(store, key, current, next)) {
                if (current != null || !pending.site().isOnDemand()) {
                    changes.announce(ChangeFeed.Kind.CERTIFICATE, pending.site().subject());
                }
                return next;
            }
        }
    }

    /** Writes a certificate back that the store has lost. Returns false if it has one. */
    public boolean restore(ManagedSite site, StoredCertificate certificate) {
        return replace(
                storeOf(site),
                keyOf(site),
                null,
                site.isOnDemand() ? certificate.approvedAs(site.approvedName()) : certificate);
    }

    /** The segments of all certificates, in any store. Reads none of them. */
    public Stream<String> segments() {
        return stores.all().stream().flatMap(store -> store.listAll(folder)).map(key -> key.substring(folder.length()));
    }

    /** Every certificate that this instance can read. */
    public Stream<StoredCertificate> all() {
        return segments().flatMap(segment -> {
            try {
                return find(segment).toList().stream();
            } catch (RecordLockedException e) {
                return Stream.empty();
            }
        });
    }

    public boolean isSaved(ManagedSite site) {
        return !unsaved.containsKey(site.subject());
    }

    public boolean hasUnsaved() {
        return !unsaved.isEmpty();
    }

    /** Returns the sites whose certificates have now been saved. */
    public List<ManagedSite> retryUnsaved() {
        return unsaved.values().stream().filter(this::retry).map(Unsaved::site).toList();
    }

    private boolean retry(Unsaved pending) {
        return locks.with(pending.site().subject(), () -> {
            try {
                serveUnlessRemoved(pending, write(pending), false);
                return unsaved.remove(pending.site().subject(), pending);
            } catch (StoreException stillFailing) {
                return false;
            }
        });
    }

    /** Changes or, by returning null, deletes the record, if it still holds the given certificate. */
    public void update(
            ManagedSite site, String serial, Function<StoredCertificate, @Nullable StoredCertificate> change) {
        Records store = storeOf(site);
        Stored<StoredCertificate> current;
        StoredCertificate changed;
        do {
            current = store.read(keyOf(site), StoredCertificate::parse);
            if (current == null || !current.value().serial().equals(serial)) {
                return;
            }
            changed = change.apply(current.value());
        } while (!replace(store, keyOf(site), current, changed));
    }

    /** The index goes first: an entry too many does no harm, and a failure here can be retried. */
    private boolean replace(
            Records store, String key, @Nullable Stored<StoredCertificate> current, @Nullable StoredCertificate next) {
        if (next != null) {
            aliases.add(next);
        }
        boolean replaced = store.replace(key, current, next == null ? null : next.toFields());
        if (replaced && current != null) {
            aliases.removeUnused(current.value(), next);
            if (next != null && next.approvedName() != null && current.value().approvedName() == null) {
                // The instance that removed it would do so again after a loss of the store.
                changes.announce(ChangeFeed.Kind.SITE, next.subject());
            }
        }
        return replaced;
    }

    private void serveUnlessRemoved(Unsaved pending, StoredCertificate winner, boolean ours) {
        if (!pending.wasRemoved(winner)) {
            serve(pending.site(), winner, ours);
        }
    }

    private void serve(ManagedSite site, StoredCertificate certificate, boolean ours) {
        // The site may have been changed or removed while its order ran.
        ManagedSite known = sites.bySegment(StoreKeys.segment(site.subject()));
        if (known == null ? !site.isOnDemand() : known.origin() == Origin.FILES) {
            return;
        }
        cache.put(
                known == null ? site : known,
                certificate.pair(),
                certificate,
                Lifetime.of(certificate, clock.instant()).end(),
                policy.renewAt(site, certificate, null),
                ours);
    }

    private static @Nullable StoredCertificate value(@Nullable Stored<StoredCertificate> stored) {
        return stored == null ? null : stored.value();
    }
}
