package dev.greenlock.internal.lifecycle;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.greenlock.ChallengeType;
import dev.greenlock.internal.store.StoreKeys;
import dev.greenlock.internal.store.Stored;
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
final class Backoffs {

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
    private final Cache<String, Attempts> heldBack =
            Caffeine.newBuilder().maximumSize(5_000).executor(Runnable::run).build();

    private final Map<String, Attempts.Failure> lastSeen = new ConcurrentHashMap<>();

    Backoffs(Context context) {
        this.context = context;
        this.folder = context.folder() + "attempts/";
    }

    /** The stored attempts. Failures count only while the site has the names that failed. */
    Attempts read(Target target) {
        Attempts stored = stored(StoreKeys.segment(target.subject()));
        List<String> names = target.site().names();
        return stored != null && stored.names().equals(names)
                ? stored
                : new Attempts(names, stored == null ? null : stored.worked(), null);
    }

    @Nullable
    Attempts stored(String segment) {
        Stored<Attempts> stored = context.records().read(folder + segment, Attempts::parse);
        return stored == null ? null : stored.value();
    }

    List<String> segmentsAfter(String after, int limit) {
        return context.records().list(folder, after.isEmpty() ? null : folder + after, limit).stream()
                .map(key -> key.substring(folder.length()))
                .toList();
    }

    /** Why this instance last held the site's order back, if nothing has happened since. */
    Attempts.@Nullable Failure heldBack(Target target) {
        Attempts attempts = heldBack.getIfPresent(target.subject());
        return attempts != null && attempts.names().equals(target.site().names()) ? attempts.failure() : null;
    }

    Attempts.@Nullable Failure lastFailure(Target target) {
        Attempts.Failure ours = heldBack(target);
        return ours != null ? ours : read(target).failure();
    }

    /** As {@link #lastFailure}, without the store, for one of the operator's own sites. */
    Attempts.@Nullable Failure lastSeen(Target target) {
        return lastSeen.get(target.subject());
    }

    /** Reports and remembers a failure on our own side, unless it is a {@link Setback} and so has been. */
    Setback holdBack(Target target, @Nullable StoredCertificate current, Throwable error) {
        Throwable cause = Futures.unwrap(error);
        Setback setback = cause instanceof Setback reported ? reported : report(target, current, cause);
        if (target.isPinned()) {
            lastSeen.put(target.subject(), new Attempts.Failure(0, context.now(), setback.retryAt(), setback.reason()));
        }
        return setback;
    }

    private Setback report(Target target, @Nullable StoredCertificate current, Throwable cause) {
        Instant now = context.now();
        String reason = Futures.reason(cause);
        Attempts.Failure last = heldBack(target);
        int count = last == null ? 0 : last.count();
        Instant retryAt = cause instanceof NotNow notNow
                ? notNow.until()
                : Times.inAbout(scaled(step(AFTER_OWN_FAULT, count), current), now);
        // The same reason every few seconds would drown the log: it is repeated once an hour.
        boolean repeated = last != null
                && last.reason().equals(reason)
                && last.at().getEpochSecond() / 3600 == now.getEpochSecond() / 3600;
        heldBack.put(
                target.subject(),
                new Attempts(target.site().names(), null, new Attempts.Failure(count + 1, now, retryAt, reason)));
        return repeated
                ? new Setback(target.subject(), reason, retryAt)
                : context.reports().setback(target.subject(), cause, retryAt, target.isOnDemand() && current == null);
    }

    private static Duration step(List<Duration> steps, int failures) {
        return steps.get(Math.min(failures, steps.size() - 1));
    }

    /** Whether the last failure was before this instance started, in which case someone may have fixed its cause. */
    boolean restartedSince(Attempts attempts) {
        Attempts.Failure failure = attempts.failure();
        return failure != null && failure.at().isBefore(context.run().startedAt());
    }

    /** The time of the next attempt, given one more failure. A short-lived certificate cannot wait long. */
    Instant retryAt(Attempts attempts, boolean outage, @Nullable StoredCertificate current) {
        Duration delay = scaled(
                outage
                        ? step(AFTER_OUTAGE, count(attempts) - refusals(attempts))
                        : step(AFTER_REFUSAL, refusals(attempts)),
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

    void failed(Target target, Attempts before, boolean outage, Setback setback) {
        Attempts.Failure failure = new Attempts.Failure(
                count(before) + 1,
                refusals(before) + (outage ? 0 : 1),
                context.now(),
                setback.retryAt(),
                setback.reason());
        write(target.subject(), new Attempts(before.names(), before.worked(), failure));
    }

    void succeeded(Target target, ChallengeType worked) {
        boolean preferred = target.site().challenges().indexOf(worked) == 0;
        write(target.subject(), new Attempts(target.site().names(), preferred ? null : worked, null));
    }

    /** Whatever held the site back is over. */
    void release(String subject) {
        heldBack.invalidate(subject);
        lastSeen.remove(subject);
    }

    void forget(String subject) {
        write(subject, new Attempts(List.of(), null, null));
    }

    private void write(String subject, Attempts attempts) {
        release(subject);
        context.records().update(folder + StoreKeys.segment(subject), Attempts::parse, old -> attempts.toFields());
    }

    private static int count(Attempts attempts) {
        Attempts.Failure failure = attempts.failure();
        return failure == null ? 0 : failure.count();
    }

    private static int refusals(Attempts attempts) {
        Attempts.Failure failure = attempts.failure();
        return failure == null ? 0 : failure.refusals();
    }
}
