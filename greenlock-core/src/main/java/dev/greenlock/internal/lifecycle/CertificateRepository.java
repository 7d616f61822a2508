package dev.greenlock.internal.lifecycle;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads and writes certificate records, and keeps what is in service in step with them. */
final class CertificateRepository {

    private record Unsaved(
            ManagedSite site,
            StoredCertificate certificate,
            @Nullable StoredCertificate replaces) {

        /** Whether the on-demand site was removed, here or elsewhere, while its order ran. */
        boolean wasRemoved(StoredCertificate stored) {
            return site.isOnDemand()
                    && replaces != null
                    && replaces.approvedName() != null
                    && stored.approvedName() == null;
        }
    }

    private final Stores stores;
    private final String folder;
    private final SiteRegistry sites;
    private final CertificateCache cache;
    private final RenewalPolicy policy;
    private final ChangeFeed changes;
    private final EventReporter reporter;
    private final Clock clock;
    private final Map<String, Unsaved> unsaved = new ConcurrentHashMap<>();

    /** Held from a read to its entry into service, so that a slow read cannot put an older pair back. */
    private final StripedLock locks = new StripedLock();

    CertificateRepository(
            Context context, SiteRegistry sites, CertificateCache cache, RenewalPolicy policy, ChangeFeed changes) {
        this.stores = context.stores();
        this.folder = context.folder() + "certificates/";
        this.reporter = context.reporter();
        this.clock = context.clock();
        this.sites = sites;
        this.cache = cache;
        this.policy = policy;
        this.changes = changes;
    }

    Records storeOf(ManagedSite site) {
        return stores.named(site.config().store().orElse(null));
    }

    String keyOf(ManagedSite site) {
        return folder + StoreKeys.segment(site.subject());
    }

    /** Reads the site's certificate and puts it in service. */
    @Nullable
    StoredCertificate load(ManagedSite site) {
        return read(site, true);
    }

    /** Reads it, but leaves the cache to visitors: it enters service only in place of one that is there. */
    @Nullable
    StoredCertificate refresh(ManagedSite site) {
        return read(site, !site.isOnDemand());
    }

    private @Nullable StoredCertificate read(ManagedSite site, boolean serve) {
        return locks.with(site.subject(), () -> {
            StoredCertificate certificate = peek(site);
            if (certificate != null && (serve || cache.bySubject(site.subject()) != null)) {
                serve(site, certificate, false);
            }
            return certificate;
        });
    }

    /** Reads it and changes nothing. */
    @Nullable
    StoredCertificate peek(ManagedSite site) {
        Unsaved pending = unsaved.get(site.subject());
        return pending != null
                ? pending.certificate()
                : value(storeOf(site).read(keyOf(site), StoredCertificate::parse));
    }

    /** The certificate filed under a segment, if it is an on-demand site's. */
    @Nullable
    StoredCertificate findOnDemand(String segment) {
        for (Records store : stores.all()) {
            StoredCertificate found = value(store.read(folder + segment, StoredCertificate::parse));
            if (found != null && found.approvedName() != null) {
                return found;
            }
        }
        return null;
    }

    /** At least the first {@code limit} segments after the given one, in no order. */
    List<String> segmentsAfter(String after, int limit) {
        return stores.all().stream()
                .flatMap(store -> store.list(folder, after.isEmpty() ? null : folder + after, limit).stream())
                .map(key -> key.substring(folder.length()))
                .toList();
    }

    /**
     * Stores and serves a new certificate, unless the one it replaces has been replaced already: that is the fence
     * against a holder that lost its lease. If the store fails, the certificate is served and kept for a retry.
     *
     * @return the certificate now in service
     */
    StoredCertificate save(ManagedSite site, StoredCertificate certificate, @Nullable StoredCertificate replaces) {
        return locks.with(site.subject(), () -> {
            Unsaved pending = new Unsaved(site, certificate, replaces);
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
                                + " Saving is retried; a restart before then loses it.",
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
                    ? pending.certificate().approvedAs(null)
                    : pending.certificate();
            if (store.replace(key, current, next.toFields())) {
                if (current != null || !pending.site().isOnDemand()) {
                    changes.announce(ChangeFeed.Kind.CERTIFICATE, pending.site().subject());
                }
                return next;
            }
        }
    }

    boolean hasUnsaved() {
        return !unsaved.isEmpty();
    }

    /** Returns the sites whose certificates have now been saved. */
    List<ManagedSite> retryUnsaved() {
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
    void amend(ManagedSite site, String serial, Function<StoredCertificate, @Nullable StoredCertificate> change) {
        Records store = storeOf(site);
        Stored<StoredCertificate> current;
        StoredCertificate changed;
        do {
            current = store.read(keyOf(site), StoredCertificate::parse);
            if (current == null || !current.value().serial().equals(serial)) {
                return;
            }
            changed = change.apply(current.value());
        } while (!store.replace(keyOf(site), current, changed == null ? null : changed.toFields()));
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
        Instant now = clock.instant();
        cache.put(
                known == null ? site : known,
                certificate.pair(),
                Lifetime.of(certificate, now).end(),
                policy.renewAt(site, certificate, null, now),
                ours);
    }

    private static @Nullable StoredCertificate value(@Nullable Stored<StoredCertificate> stored) {
        return stored == null ? null : stored.value();
    }
}
