package dev.greenlock.benchmarks;

import dev.greenlock.CertifiedKey;
import dev.greenlock.DomainStatus;
import dev.greenlock.Site;
import dev.greenlock.SiteStatus;
import dev.greenlock.internal.acme.RenewalWindow;
import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.model.Instance;
import dev.greenlock.internal.lifecycle.model.LifecycleSettings;
import dev.greenlock.internal.lifecycle.model.Lifetime;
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
import dev.greenlock.spi.CertificateStore;
import java.net.URI;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;

/** The benchmark's way into a store. The product's own code makes the records. */
public final class SeededStore {

    private final URI ca;
    private final Records records;
    private final String folder;
    private final Instance instance;
    private final RenewalPolicy policy;
    private final RenewalQueue queue;
    private final SiteStateRepository states;
    private final AriCache advice;

    public SeededStore(Path root, URI ca) {
        this(new UnsyncedFiles(root), ca, Clock.systemUTC());
    }

    public SeededStore(CertificateStore store, URI ca, Clock clock) {
        this.ca = ca;
        this.records = Stores.of(store, clock).main();
        this.folder = StoreKeys.folder(ca) + "/";
        this.instance = new Instance(UUID.randomUUID().toString(), clock.instant());
        this.policy = new RenewalPolicy(
                new LifecycleSettings.Renewal(null, null), Set.of(ca), instance, certificate -> null, clock);
        this.queue = new RenewalQueue(records, folder, clock);
        this.advice = new AriCache(records, folder, List.of(), clock);
        AliasIndex aliases = new AliasIndex(records, folder);
        this.states = new SiteStateRepository(
                records,
                folder,
                aliases,
                new StoreSummary(records, folder),
                new StatusWording(LifecycleSettings.Domains.DEFAULTS, clock),
                instance,
                new EventReporter(event -> {}, clock));
        // As in a store that has been in use: the one-off indexing is not what is measured.
        aliases.markComplete();
        records.put(
                folder + "status-indexed",
                Fields.builder().put("complete", true).build());
    }

    /** Stores an on-demand site's pair, its status and its entry in the schedule. Returns when it is due. */
    public Instant add(CertifiedKey pair) {
        ManagedSite site = tenant(pair.info().names().get(0));
        StoredCertificate certificate = save(site, pair);
        Instant due = policy.renewAt(site, certificate);
        states.update(site, certificate, state -> state);
        queue.plan(site, due);
        return due;
    }

    /** As {@link #add}, with advice such as Let's Encrypt gives. */
    public void addWithAdvice(CertifiedKey pair, Instant askAt) {
        ManagedSite site = tenant(pair.info().names().get(0));
        StoredCertificate certificate = save(site, pair);
        Lifetime life = Lifetime.of(pair.info());
        RenewalWindow window = new RenewalWindow(life.at(2 / 3.0 - 0.01), life.at(2 / 3.0 + 0.01), askAt);
        advice.keep(certificate, new AriCache.Advice(window, askAt, null));
        states.update(site, certificate, state -> state);
        queue.advice().plan(certificate, askAt);
        queue.plan(site, policy.renewAt(site, certificate, window));
    }

    private StoredCertificate save(ManagedSite site, CertifiedKey pair) {
        StoredCertificate certificate = StoredCertificate.of(
                site, pair, new StoredCertificate.Provenance(ca, pair.info().notBefore(), instance.id(), null, null));
        records.replace(key(site.subject()), null, certificate.toFields());
        return certificate;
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
        return records.store().read(key(name)).isPresent();
    }

    public CertifiedKey pair(String name) {
        return read(name).pair();
    }

    public Instant obtained(String name) {
        return read(name).provenance().at();
    }

    public long recordSize(String name) {
        return records.store().read(key(name)).orElseThrow().length;
    }

    private StoredCertificate read(String name) {
        return Objects.requireNonNull(records.read(key(name), StoredCertificate::parse), name)
                .value();
    }

    private String key(String name) {
        return folder + "certificates/" + StoreKeys.segment(name);
    }
}
