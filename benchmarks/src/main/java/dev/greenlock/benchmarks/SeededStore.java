package dev.greenlock.benchmarks;

import dev.greenlock.CertifiedKey;
import dev.greenlock.DomainStatus;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.renewal.RenewalQueue;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.site.AliasIndex;
import dev.greenlock.internal.lifecycle.status.NameDns;
import dev.greenlock.internal.lifecycle.status.NameProblem;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.lifecycle.status.StatusWording;
import dev.greenlock.internal.lifecycle.status.StoreSummary;
import dev.greenlock.internal.store.Stores;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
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
    private final SiteStateRepository states;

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
        this.states = new SiteStateRepository(
                records,
                folder,
                new AliasIndex(records, folder),
                new StoreSummary(records, folder),
                new StatusWording(LifecycleSettings.Domains.DEFAULTS, clock),
                instance,
                new EventReporter(event -> {}, clock));
        // As in a store that has been in use: the one-off indexing is not what is measured.
        records.put(
                folder + "status-indexed",
                Fields.builder().put("complete", true).build());
    }

    /** Stores an on-demand site's pair and its entry in the schedule. Returns when it is due. */
    public Instant add(CertifiedKey pair) {
        String name = pair.info().names().get(0);
        ManagedSite site = tenant(name);
        StoredCertificate certificate = StoredCertificate.of(
                site, pair, new StoredCertificate.Provenance(ca, pair.info().notBefore(), instance.id(), null, null));
        records.replace(key(name), null, certificate.toFields());
        Instant due = policy.renewAt(site, certificate);
        queue.plan(site, due);
        return due;
    }

    /** Stores a name that was announced a week ago, has had no address since, and is due for a check. */
    public void addWaiting(String name) {
        Instant now = Instant.now();
        Instant since = now.minus(Duration.ofDays(7));
        NameProblem problem = new NameProblem(
                DomainStatus.State.WAITING_FOR_DNS,
                "no address",
                "",
                true,
                since,
                now.minus(Duration.ofHours(4)),
                since,
                0,
                0,
                NameDns.UNKNOWN);
        states.update(tenant(name), null, state -> state.asAnnounced(since).withProblems(Map.of(name, problem)));
        queue.plan(tenant(name), now);
    }

    private static ManagedSite tenant(String name) {
        return new ManagedSite(Site.builder(List.of(name)).build(), SiteStatus.Origin.ON_DEMAND, name);
    }

    public boolean hasCertificate(String name) {
        return Files.exists(root.resolve(key(name)));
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
