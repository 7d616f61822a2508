package dev.greenlock.benchmarks;

import dev.greenlock.CertifiedKey;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.renewal.RenewalQueue;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;

/** The benchmark's way into a file store. The product's own code makes the records. */
public final class SeededStore {

    private final Path root;
    private final URI ca;
    private final Records records;
    private final String folder;
    private final Instance instance;
    private final RenewalPolicy policy;
    private final RenewalQueue queue;

    public SeededStore(Path root, URI ca) {
        Clock clock = Clock.systemUTC();
        this.root = root;
        this.ca = ca;
        this.records = Stores.of(new UnsyncedFiles(root), clock).main();
        this.folder = StoreKeys.folder(ca) + "/";
        this.instance = new Instance(UUID.randomUUID().toString(), clock.instant());
        this.policy = new RenewalPolicy(
                new LifecycleSettings.Renewal(null, null), Set.of(ca), instance, certificate -> null, clock);
        this.queue = new RenewalQueue(records, folder, clock);
    }

    /** Stores an on-demand site's pair and its entry in the schedule. Returns when it is due. */
    public Instant add(CertifiedKey pair) {
        String name = pair.info().names().get(0);
        ManagedSite site = new ManagedSite(Site.builder(List.of(name)).build(), SiteStatus.Origin.ON_DEMAND, name);
        StoredCertificate certificate = StoredCertificate.of(
                site, pair, new StoredCertificate.Provenance(ca, pair.info().notBefore(), instance.id(), null, null));
        records.replace(key(name), null, certificate.toFields());
        Instant due = policy.renewAt(site, certificate);
        queue.plan(site, due);
        return due;
    }

    public CertifiedKey pair(String name) {
        return read(name).pair();
    }

    public Instant obtained(String name) {
        return read(name).provenance().at();
    }

    public long recordSize(String name) throws IOException {
        return Files.size(root.resolve(key(name)));
    }

    private StoredCertificate read(String name) {
        return Objects.requireNonNull(records.read(key(name), StoredCertificate::parse), name)
                .value();
    }

    private String key(String name) {
        return folder + "certificates/" + StoreKeys.segment(name);
    }
}
