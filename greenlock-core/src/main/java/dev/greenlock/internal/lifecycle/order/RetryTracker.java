package dev.greenlock.internal.lifecycle.order;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.greenlock.ChallengeType;
import dev.greenlock.internal.lifecycle.model.AttemptFailedException;
import dev.greenlock.internal.lifecycle.model.ManagedSite;
import dev.greenlock.internal.lifecycle.model.OrderDeferredException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.lifecycle.model.Times;
import dev.greenlock.internal.lifecycle.runtime.EventReporter;
import dev.greenlock.internal.lifecycle.runtime.Futures;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Each site's retry state. A failure at the CA is stored, so that all instances back off together. An order that we
 * deferred ourselves is kept in memory alone, so that a flood of names leaves nothing behind.
 */
public final class RetryTracker {

    private static final int REMEMBERED = 5_000;

    /** A site's last failure on this instance. If it is not deferred, it is a copy of the stored one. */
    private record Recent(ManagedSite site, RetryState.Failure failure, boolean deferred) {}

    private final String folder;
    private final Records records;
    private final EventReporter reporter;
    private final Clock clock;

    /** Configured sites weigh nothing, so they are never dropped: health reads them while the store is down. */
    private final Cache<String, Recent> recent = Caffeine.newBuilder()
            .maximumWeight(REMEMBERED)
            .<String, Recent>weigher((subject, last) -> last.site().isConfigured() ? 0 : 1)
            .executor(Runnable::run)
            .build();

    public RetryTracker(Records records, String folder, EventReporter reporter, Clock clock) {
        this.records = records;
        this.reporter = reporter;
        this.clock = clock;
        this.folder = folder + "attempts/";
    }

    /** The stored state. Failures count only while the site has the names that failed. */
    RetryState read(ManagedSite site) {
        RetryState stored = stored(StoreKeys.segment(site.subject()));
        List<String> names = site.config().names();
        return stored != null && stored.names().equals(names)
                ? stored
                : new RetryState(names, stored == null ? null : stored.worked(), null);
    }

    public @Nullable RetryState stored(String segment) {
        Stored<RetryState> stored = records.read(folder + segment, RetryState::parse);
        return stored == null ? null : stored.value();
    }

    public List<String> segmentsAfter(String after, int limit) {
        return records.segmentsAfter(folder, after, limit);
    }

    /** Why this instance last deferred the site's order, if nothing has happened since. */
    public RetryState.@Nullable Failure deferral(ManagedSite site) {
        Recent last = recent.getIfPresent(site.subject());
        return last != null
                        && last.deferred()
                        && last.site().config().names().equals(site.config().names())
                ? last.failure()
                : null;
    }

    public RetryState.@Nullable Failure lastFailure(ManagedSite site) {
        RetryState.Failure deferral = deferral(site);
        return deferral != null ? deferral : read(site).failure();
    }

    /** As {@link #lastFailure}, without the store, for a configured site. */
    public RetryState.@Nullable Failure lastFailureInMemory(ManagedSite site) {
        Recent last = recent.getIfPresent(site.subject());
        return last == null ? null : last.failure();
    }

    /** Reports, stores and returns a failure at the CA. */
    AttemptFailedException failedAtCa(
            ManagedSite site, @Nullable StoredCertificate current, RetryState before, IssuanceFailedException failed) {
        RetryState.Failure last = before.failure();
        int count = last == null ? 0 : last.count();
        int refusals = last == null ? 0 : last.refusals();
        Duration wait = failed.refused()
                ? Backoff.REFUSAL.after(refusals, current)
                : Backoff.OUTAGE.after(count - refusals, current);
        Instant now = clock.instant();
        Instant retryAt = Times.max(failed.notBefore(), now.plusMillis((long)
                (wait.toMillis() * ThreadLocalRandom.current().nextDouble(1, 1.2))));

        AttemptFailedException failure =
                reporter.attemptFailed(site.subject(), failed, retryAt, site.isOnDemand() && current == null);
        RetryState.Failure next = new RetryState.Failure(
                count + 1, refusals + (failed.refused() ? 1 : 0), now, retryAt, failure.reason());
        write(site.subject(), new RetryState(before.names(), before.worked(), next));
        return failure;
    }

    /** Remembers how an attempt ended, and reports it unless it is an {@link AttemptFailedException} and so has been. */
    public AttemptFailedException failed(ManagedSite site, @Nullable StoredCertificate current, Throwable error) {
        Throwable cause = Futures.unwrap(error);
        if (!(cause instanceof AttemptFailedException reported)) {
            return defer(site, current, cause);
        }
        RetryState.Failure deferral = deferral(site);
        if (site.isConfigured() && (deferral == null || !deferral.retryAt().equals(reported.retryAt()))) {
            recent.put(
                    site.subject(),
                    new Recent(
                            site,
                            new RetryState.Failure(0, clock.instant(), reported.retryAt(), reported.reason()),
                            false));
        }
        return reported;
    }

    private AttemptFailedException defer(ManagedSite site, @Nullable StoredCertificate current, Throwable cause) {
        Instant now = clock.instant();
        String reason = Futures.reason(cause);
        RetryState.Failure last = deferral(site);
        int count = last == null ? 0 : last.count();
        Instant retryAt = cause instanceof OrderDeferredException deferred
                ? deferred.until()
                : Times.inAbout(Backoff.OWN_FAULT.after(count, current), now);
        // The same reason every few seconds would drown the log: it is repeated once an hour.
        boolean repeated = last != null
                && last.reason().equals(reason)
                && last.at().getEpochSecond() / 3600 == now.getEpochSecond() / 3600;
        recent.put(site.subject(), new Recent(site, new RetryState.Failure(count + 1, now, retryAt, reason), true));
        return repeated
                ? new AttemptFailedException(site.subject(), reason, retryAt, cause)
                : reporter.attemptFailed(site.subject(), cause, retryAt, site.isOnDemand() && current == null);
    }

    void succeeded(ManagedSite site, ChallengeType worked) {
        boolean preferred = site.config().challenges().indexOf(worked) == 0;
        write(site.subject(), new RetryState(site.config().names(), preferred ? null : worked, null));
    }

    /** Whatever held the site back on this instance is over. */
    public void release(String subject) {
        recent.invalidate(subject);
    }

    public void forget(String subject) {
        write(subject, new RetryState(List.of(), null, null));
    }

    private void write(String subject, RetryState state) {
        release(subject);
        records.update(folder + StoreKeys.segment(subject), RetryState::parse, old -> state.toFields());
    }
}
