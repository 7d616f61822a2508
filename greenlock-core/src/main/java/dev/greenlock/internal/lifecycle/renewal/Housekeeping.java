package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.CertifiedKey;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.ExpiryMonitor;
import dev.greenlock.internal.lifecycle.certificate.InstalledCertificates;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.lifecycle.site.AliasIndex;
import dev.greenlock.internal.lifecycle.site.DenialLog;
import dev.greenlock.internal.lifecycle.status.SiteStateRepository;
import dev.greenlock.internal.lifecycle.status.StoreSummary;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Lease;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** The part of each regular check that is about no one site's renewal. */
public final class Housekeeping {

    /** An ordered certificate is made ready so long before a customer's own one expires. */
    private static final Duration HANDOVER = Duration.ofDays(1);

    private static final Duration GIVEN_UP = Duration.ofDays(7);

    private final String marker;
    private final Records records;
    private final RenewalQueue queue;
    private final SiteFinder finder;
    private final CertificateRepository certificates;
    private final InstalledCertificates installed;
    private final AliasIndex aliases;
    private final SiteStateRepository states;
    private final StoreSummary summary;
    private final DenialLog denials;
    private final ExpiryMonitor expiries;
    private final Consumer<String> announce;
    private final WorkerPools workers;
    private final Clock clock;
    private final Set<String> running = ConcurrentHashMap.newKeySet();
    private volatile Instant replannedAt = Instant.MIN;

    /** @param announce has a name's certificate ordered, if the approver allows it */
    public Housekeeping(
            Records records,
            String folder,
            RenewalQueue queue,
            SiteFinder finder,
            CertificateRepository certificates,
            InstalledCertificates installed,
            AliasIndex aliases,
            SiteStateRepository states,
            StoreSummary summary,
            DenialLog denials,
            ExpiryMonitor expiries,
            Consumer<String> announce,
            WorkerPools workers,
            Clock clock) {
        this.records = records;
        this.queue = queue;
        this.finder = finder;
        this.certificates = certificates;
        this.installed = installed;
        this.aliases = aliases;
        this.states = states;
        this.summary = summary;
        this.denials = denials;
        this.expiries = expiries;
        this.announce = announce;
        this.workers = workers;
        this.clock = clock;
        this.marker = folder + "status-indexed";
    }

    /** Blocks on the store. What reads many records runs on, on another thread. */
    void run() {
        summary.refresh();
        installed.all().forEach(this::checkInstalled);
        // An instance whose clock stays ahead would otherwise have the whole queue read at each check.
        Instant now = clock.instant();
        if (Duration.between(replannedAt, now).abs().toHours() >= 1 && queue.wasPlannedAhead()) {
            replannedAt = now;
            once("replan", queue::replanWhatIsAhead);
        }
        if (records.read(marker, fields -> true) == null) {
            once("index", this::index);
        }
        once("denials", denials::write);
    }

    /** What fails is tried again at the next check. */
    private void once(String job, Runnable work) {
        if (running.add(job)) {
            workers.run(workers.checks, work).whenComplete((done, error) -> running.remove(job));
        }
    }

    /** Once in a store's life: gives a state and aliases to the certificates that are older than those. */
    private void index() {
        try (Lease lease = records.tryLease(marker)) {
            if (lease == null || records.read(marker, fields -> true) != null) {
                return;
            }
            certificates.all().forEach(certificate -> {
                aliases.add(certificate);
                ManagedSite site = finder.bySegment(StoreKeys.segment(certificate.subject()));
                if (site != null && !site.isConfigured() && states.read(site) == null) {
                    states.update(site, certificate, state -> state);
                }
            });
            aliases.markComplete();
            records.put(marker, Fields.builder().put("complete", true).build());
        }
    }

    private void checkInstalled(String name, CertifiedKey pair) {
        Instant now = clock.instant();
        Instant expires = pair.info().notAfter();
        if (now.isAfter(expires.plus(GIVEN_UP))) {
            // It is not deleted: the clock may be what is wrong, and no CA can replace it.
            return;
        }
        expiries.warnIfExpiring(name, pair.info(), "Have its owner supply a new one.");
        if (now.isAfter(expires.minus(HANDOVER)) && finder.listing(name) == null) {
            announce.accept(name);
        }
    }
}
