package dev.greenlock.internal.lifecycle;

import dev.greenlock.SiteStatus.Origin;
import dev.greenlock.internal.store.Records;
import dev.greenlock.internal.store.StoreException;
import dev.greenlock.internal.store.StoreKeys;
import dev.greenlock.internal.store.Stored;
import dev.greenlock.internal.store.Stores;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads and writes certificate records, and keeps what is in service in step with them. */
final class Certificates {

    private record Unsaved(
            Target target,
            StoredCertificate certificate,
            @Nullable StoredCertificate replaces) {

        /** Whether the on-demand site was removed, here or elsewhere, while its order ran. */
        boolean wasRemoved(StoredCertificate stored) {
            return target.isOnDemand()
                    && replaces != null
                    && replaces.approvedName() != null
                    && stored.approvedName() == null;
        }
    }

    private final Stores stores;
    private final String folder;
    private final Sites sites;
    private final InService inService;
    private final RenewalPolicy policy;
    private final ChangeFeed changes;
    private final Reports reports;
    private final Clock clock;
    private final Map<String, Unsaved> unsaved = new ConcurrentHashMap<>();

    /** Held from a read to its entry into service, so that a slow read cannot put an older pair back. */
    private final Stripes locks = new Stripes();

    Certificates(Context context, Sites sites, InService inService, RenewalPolicy policy, ChangeFeed changes) {
        this.stores = context.stores();
        this.folder = context.folder() + "certificates/";
        this.reports = context.reports();
        this.clock = context.clock();
        this.sites = sites;
        this.inService = inService;
        this.policy = policy;
        this.changes = changes;
    }

    Records storeOf(Target target) {
        return stores.named(target.site().store().orElse(null));
    }

    String keyOf(Target target) {
        return folder + StoreKeys.segment(target.subject());
    }

    /** Reads the site's certificate and puts it in service. */
    @Nullable
    StoredCertificate load(Target target) {
        return read(target, true);
    }

    /** Reads it, but leaves the cache to visitors: it enters service only in place of one that is there. */
    @Nullable
    StoredCertificate refresh(Target target) {
        return read(target, !target.isOnDemand());
    }

    private @Nullable StoredCertificate read(Target target, boolean serve) {
        return locks.with(target.subject(), () -> {
            StoredCertificate certificate = peek(target);
            if (certificate != null && (serve || inService.bySubject(target.subject()) != null)) {
                serve(target, certificate, false);
            }
            return certificate;
        });
    }

    /** Reads it and changes nothing. */
    @Nullable
    StoredCertificate peek(Target target) {
        Unsaved pending = unsaved.get(target.subject());
        return pending != null
                ? pending.certificate()
                : value(storeOf(target).read(keyOf(target), StoredCertificate::parse));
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
    StoredCertificate save(Target target, StoredCertificate certificate, @Nullable StoredCertificate replaces) {
        return locks.with(target.subject(), () -> {
            Unsaved pending = new Unsaved(target, certificate, replaces);
            StoredCertificate winner = certificate;
            // An issued certificate is worth saving even while the application shuts down.
            boolean interrupted = Thread.interrupted();
            try {
                winner = write(pending);
            } catch (StoreException e) {
                unsaved.put(target.subject(), pending);
                reports.failed(
                        target.subject(),
                        target.subject() + ": the new certificate is in service but could not be saved: "
                                + e.getMessage() + " Saving is retried; a restart before then loses it.",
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
        Records store = storeOf(pending.target());
        String key = keyOf(pending.target());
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
                if (current != null || !pending.target().isOnDemand()) {
                    changes.announce(
                            ChangeFeed.Kind.CERTIFICATE, pending.target().subject());
                }
                return next;
            }
        }
    }

    boolean hasUnsaved() {
        return !unsaved.isEmpty();
    }

    /** Returns the sites whose certificates have now been saved. */
    List<Target> retryUnsaved() {
        return unsaved.values().stream()
                .filter(this::retry)
                .map(Unsaved::target)
                .toList();
    }

    private boolean retry(Unsaved pending) {
        return locks.with(pending.target().subject(), () -> {
            try {
                serveUnlessRemoved(pending, write(pending), false);
                return unsaved.remove(pending.target().subject(), pending);
            } catch (StoreException stillFailing) {
                return false;
            }
        });
    }

    /** Changes or, by returning null, deletes the record, if it still holds the given certificate. */
    void amend(Target target, String serial, Function<StoredCertificate, @Nullable StoredCertificate> change) {
        Records store = storeOf(target);
        Stored<StoredCertificate> current;
        StoredCertificate changed;
        do {
            current = store.read(keyOf(target), StoredCertificate::parse);
            if (current == null || !current.value().serial().equals(serial)) {
                return;
            }
            changed = change.apply(current.value());
        } while (!store.replace(keyOf(target), current, changed == null ? null : changed.toFields()));
    }

    private void serveUnlessRemoved(Unsaved pending, StoredCertificate winner, boolean ours) {
        if (!pending.wasRemoved(winner)) {
            serve(pending.target(), winner, ours);
        }
    }

    private void serve(Target target, StoredCertificate certificate, boolean ours) {
        // The site may have been changed or removed while its order ran.
        Target known = sites.bySegment(StoreKeys.segment(target.subject()));
        if (known == null ? !target.isOnDemand() : known.origin() == Origin.FILES) {
            return;
        }
        Instant now = clock.instant();
        inService.put(
                known == null ? target : known,
                certificate.pair(),
                Lifetime.of(certificate, now).end(),
                policy.renewAt(target, certificate, null, now),
                ours);
    }

    private static @Nullable StoredCertificate value(@Nullable Stored<StoredCertificate> stored) {
        return stored == null ? null : stored.value();
    }
}
