package dev.greenlock.internal.lifecycle;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.greenlock.ChallengeType;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.internal.store.record.Stored;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Spaces out a site's attempts. Failures at the CA are kept in the store. Orders that we held back are kept in memory
 * alone, so that a flood of names leaves nothing behind.
 */
final class RetryTracker {

    /** As Let's Encrypt advises. */
    private static final List<Duration> AFTER_REFUSAL =
            List.of(Duration.ofMinutes(1), Duration.ofMinutes(10), Duration.ofMinutes(100), Duration.ofDays(1));

    /** Asking a CA that is down uses up no limit. */
    private static final List<Duration> AFTER_OUTAGE = List.of(
            Duration.ofSeconds(5),
            Duration.ofSeconds(15),
            Duration.ofMinutes(1),
            Duration.ofMinutes(3),
            Duration.ofMinutes(10),
            Duration.ofMinutes(30));

    /** The store or the approver failed. */
    private static final List<Duration> AFTER_OWN_FAULT = List.of(
            Duration.ofSeconds(2),
            Duration.ofSeconds(4),
            Duration.ofSeconds(10),
            Duration.ofSeconds(20),
            Duration.ofMinutes(1));

    private final Context context;
    private final String folder;
    private final Cache<String, RetryState> heldBack =
            Caffeine.newBuilder().maximumSize(5_000).executor(Runnable::run).build();

    private final Map<String, RetryState.Failure> lastSeen = new ConcurrentHashMap<>();

    RetryTracker(Context context) {
        this.context = context;
        this.folder = context.folder() + "attempts/";
    }

    /** The stored attempts. Failures count only while the site has the names that failed. */
    RetryState read(ManagedSite site) {
        RetryState stored = stored(StoreKeys.segment(site.subject()));
        List<String> names = site.config().names();
        return stored != null && stored.names().equals(names)
                ? stored
                : new RetryState(names, stored == null ? null : stored.worked(), null);
    }

    @Nullable
    RetryState stored(String segment) {
        Stored<RetryState> stored = context.records().read(folder + segment, RetryState::parse);
        return stored == null ? null : stored.value();
    }

    List<String> segmentsAfter(String after, int limit) {
        return context.records().list(folder, after.isEmpty() ? null : folder + after, limit).stream()
                .map(key -> key.substring(folder.length()))
                .toList();
    }

    /** Why this instance last held the site's order back, if nothing has happened since. */
    RetryState.@Nullable Failure heldBack(ManagedSite site) {
        RetryState retryState = heldBack.getIfPresent(site.subject());
        return retryState != null && retryState.names().equals(site.config().names()) ? retryState.failure() : null;
    }

    RetryState.@Nullable Failure lastFailure(ManagedSite site) {
        RetryState.Failure ours = heldBack(site);
        return ours != null ? ours : read(site).failure();
    }

    /** As {@link #lastFailure}, without the store, for one of the operator's own sites. */
    RetryState.@Nullable Failure lastSeen(ManagedSite site) {
        return lastSeen.get(site.subject());
    }

    /** Reports and remembers a failure on our own side, unless it is a {@link AttemptFailedException} and so has been. */
    AttemptFailedException holdBack(ManagedSite site, @Nullable StoredCertificate current, Throwable error) {
        Throwable cause = Futures.unwrap(error);
        AttemptFailedException failure =
                cause instanceof AttemptFailedException reported ? reported : report(site, current, cause);
        if (site.isPinned()) {
            lastSeen.put(site.subject(), new RetryState.Failure(0, context.now(), failure.retryAt(), failure.reason()));
        }
        return failure;
    }

    private AttemptFailedException report(ManagedSite site, @Nullable StoredCertificate current, Throwable cause) {
        Instant now = context.now();
        String reason = Futures.reason(cause);
        RetryState.Failure last = heldBack(site);
        int count = last == null ? 0 : last.count();
        Instant retryAt = cause instanceof OrderDeferredException deferred
                ? deferred.until()
                : Times.inAbout(scaled(step(AFTER_OWN_FAULT, count), current), now);
        // The same reason every few seconds would drown the log: it is repeated once an hour.
        boolean repeated = last != null
                && last.reason().equals(reason)
                && last.at().getEpochSecond() / 3600 == now.getEpochSecond() / 3600;
        heldBack.put(
                site.subject(),
                new RetryState(site.config().names(), null, new RetryState.Failure(count + 1, now, retryAt, reason)));
        return repeated
                ? new AttemptFailedException(site.subject(), reason, retryAt)
                : context.reporter().setback(site.subject(), cause, retryAt, site.isOnDemand() && current == null);
    }

    private static Duration step(List<Duration> steps, int failures) {
        return steps.get(Math.min(failures, steps.size() - 1));
    }

    /** Whether the last failure was before this instance started, in which case someone may have fixed its cause. */
    boolean restartedSince(RetryState retryState) {
        RetryState.Failure failure = retryState.failure();
        return failure != null && failure.at().isBefore(context.instance().startedAt());
    }

    /** The time of the next attempt, given one more failure. A short-lived certificate cannot wait long. */
    Instant retryAt(RetryState retryState, boolean outage, @Nullable StoredCertificate current) {
        Duration delay = scaled(
                outage
                        ? step(AFTER_OUTAGE, count(retryState) - refusals(retryState))
                        : step(AFTER_REFUSAL, refusals(retryState)),
                current);
        return context.now().plusMillis((long)
                (delay.toMillis() * ThreadLocalRandom.current().nextDouble(1, 1.2)));
    }

    private static Duration scaled(Duration delay, @Nullable StoredCertificate current) {
        return current == null
                ? delay
                : Times.min(
                        delay,
                        Times.max(
                                Duration.ofSeconds(1),
                                Lifetime.of(current.info()).length().dividedBy(20)));
    }

    void failed(ManagedSite site, RetryState before, boolean outage, AttemptFailedException failure) {
        RetryState.Failure next = new RetryState.Failure(
                count(before) + 1,
                refusals(before) + (outage ? 0 : 1),
                context.now(),
                failure.retryAt(),
                failure.reason());
        write(site.subject(), new RetryState(before.names(), before.worked(), next));
    }

    void succeeded(ManagedSite site, ChallengeType worked) {
        boolean preferred = site.config().challenges().indexOf(worked) == 0;
        write(site.subject(), new RetryState(site.config().names(), preferred ? null : worked, null));
    }

    /** Whatever held the site back is over. */
    void release(String subject) {
        heldBack.invalidate(subject);
        lastSeen.remove(subject);
    }

    void forget(String subject) {
        write(subject, new RetryState(List.of(), null, null));
    }

    private void write(String subject, RetryState retryState) {
        release(subject);
        context.records().update(folder + StoreKeys.segment(subject), RetryState::parse, old -> retryState.toFields());
    }

    private static int count(RetryState retryState) {
        RetryState.Failure failure = retryState.failure();
        return failure == null ? 0 : failure.count();
    }

    private static int refusals(RetryState retryState) {
        RetryState.Failure failure = retryState.failure();
        return failure == null ? 0 : failure.refusals();
    }
}
