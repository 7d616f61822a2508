package dev.greenlock.internal.lifecycle.renewal;

import dev.greenlock.internal.lifecycle.ca.AriCache;
import dev.greenlock.internal.lifecycle.certificate.CertificateRepository;
import dev.greenlock.internal.lifecycle.certificate.RenewalPolicy;
import dev.greenlock.internal.lifecycle.certificate.SiteFinder;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.renewal.StoredSchedule.Entry;
import dev.greenlock.internal.lifecycle.runtime.Futures;
import dev.greenlock.internal.lifecycle.runtime.WorkerPools;
import dev.greenlock.internal.store.record.Lease;
import dev.greenlock.internal.store.record.Records;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Works through the {@link AdviceQueue}, oldest first, on threads that nothing else waits for. One instance does so at
 * a time, so the CA is asked once about each certificate, and at one instance's pace, however many there are.
 */
public final class AdviceScheduler {

    private static final Log log = LogFactory.getLog(AdviceScheduler.class);
    private static final int PAGE = 256;
    private static final Duration WHILE_ANOTHER_ASKS = Duration.ofSeconds(5);
    private static final Duration AFTER_FAILURE = Duration.ofMinutes(1);

    private final Records records;
    private final String leaseName;
    private final RenewalQueue checks;
    private final AdviceQueue queue;
    private final SiteFinder finder;
    private final CertificateRepository certificates;
    private final RenewalPolicy policy;
    private final AriCache ariCache;
    private final RenewalService renewals;
    private final WorkerPools workers;
    private final Clock clock;
    private final Alarm alarm;

    public AdviceScheduler(
            Records records,
            String folder,
            RenewalQueue checks,
            SiteFinder finder,
            CertificateRepository certificates,
            RenewalPolicy policy,
            AriCache ariCache,
            RenewalService renewals,
            WorkerPools workers,
            Clock clock) {
        this.records = records;
        this.leaseName = folder + "advice";
        this.checks = checks;
        this.queue = checks.advice();
        this.finder = finder;
        this.certificates = certificates;
        this.policy = policy;
        this.ariCache = ariCache;
        this.renewals = renewals;
        this.workers = workers;
        this.clock = clock;
        this.alarm = new Alarm(workers, workers.adviceScheduler, clock, this::run);
        queue.onPlanned(alarm::runAt);
    }

    void start() {
        alarm.start();
    }

    /** Returns at once. */
    void tick() {
        queue.rewind();
        alarm.runSoon();
    }

    private void run() {
        try {
            List<Entry> due = queue.take(PAGE);
            if (!due.isEmpty()) {
                askWhileDue(due);
            }
        } catch (RuntimeException e) {
            // The check for renewals reports a store that fails.
            log.debug("Renewal advice is put off: " + Futures.reason(e));
            queue.rewind();
            alarm.runAt(clock.instant().plus(AFTER_FAILURE));
        }
    }

    private void askWhileDue(List<Entry> first) {
        try (Lease lease = records.tryLease(leaseName)) {
            for (List<Entry> due = first; !due.isEmpty(); due = queue.take(PAGE)) {
                if (lease == null || !lease.isHeldAsFarAsKnown()) {
                    queue.putBack(due.get(0));
                    alarm.runAt(clock.instant().plus(WHILE_ANOTHER_ASKS));
                    return;
                }
                if (!askAll(due)) {
                    // Another instance may do better, as when this one lacks the encryption key.
                    alarm.runAt(clock.instant().plus(AFTER_FAILURE));
                    return;
                }
            }
        }
    }

    /** Whether any could be dealt with. One that could not stays for the next regular check. */
    private boolean askAll(List<Entry> due) {
        List<CompletableFuture<Boolean>> results = due.stream()
                .map(entry -> workers.run(workers.advice, () -> ask(entry)).exceptionally(error -> {
                    log.debug(entry.segment() + ": renewal advice is put off: " + Futures.reason(error));
                    return false;
                }))
                .toList();
        return results.stream().map(CompletableFuture::join).toList().contains(true);
    }

    private void ask(Entry entry) {
        ManagedSite known = finder.bySegment(entry.segment());
        ManagedSite site = known != null ? known : finder.current(entry.segment());
        StoredCertificate certificate = site == null ? null : certificates.read(site);
        if (site != null && certificate != null) {
            Instant planned = policy.renewAt(site, certificate);
            if (planned.isAfter(clock.instant())) {
                AriCache.Advice advice = ariCache.refresh(certificate);
                if (!site.isConfigured() && !planned.equals(policy.renewAt(site, certificate, advice.window()))) {
                    // Safe before the new one is planned: if that fails, this entry is still there.
                    checks.cancel(site.subject(), planned);
                }
            }
            // The answer may have been long in coming, and the site changed or removed meanwhile.
            ManagedSite now = site.isOnDemand() ? site : finder.current(entry.segment());
            if (now != null) {
                renewals.planOnly(now);
            }
        }
        queue.done(entry);
    }
}
