package dev.greenlock.localca;

import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The server's side of {@link Faults}. This object's monitor guards the positions and wakes what waits on them. */
final class Switches {

    static final class Positions {
        final Set<RequestKind> hanging = EnumSet.noneOf(RequestKind.class);
        final Map<RequestKind, Garbage> garbage = new EnumMap<>(RequestKind.class);
        final List<Reply> replies = new ArrayList<>();
        final Map<Match, Failure> failing = new LinkedHashMap<>();
        final Set<Match> held = new HashSet<>();
        final Set<ChallengeKind> withheld = EnumSet.noneOf(ChallengeKind.class);
        final Map<X509Certificate, Window> windows = new HashMap<>();
        final Map<X509Certificate, Duration> renewalRetryAfters = new HashMap<>();
        final List<String> addedNames = new ArrayList<>();
        final Set<String> unpaused = new HashSet<>();
        Predicate<String> paused = name -> false;
        Duration roundTrip = Duration.ZERO;
        boolean accountsMayRevoke = true;
        boolean down;
        boolean reuseAuthorizations = true;
        double rejectedNonces;
        double nonceDebt;

        @Nullable
        Duration pollingRetryAfter;

        @Nullable
        Duration renewalRetryAfter = Duration.ofHours(6);

        @Nullable
        URI terms;

        @Nullable
        Window window;

        @Nullable
        Processing processing;

        @Nullable
        LimitBuckets requestRate;
    }

    record Window(Instant start, Instant end) {
        boolean contains(Instant time) {
            return !time.isBefore(start) && time.isBefore(end);
        }
    }

    record Processing(Duration time, Duration retryAfter) {}

    static final class Reply {
        private final ProblemReply rule;
        private long used;

        Reply(ProblemReply rule) {
            this.rule = rule;
        }
    }

    record Match(@Nullable String name, @Nullable ChallengeKind type) {
        static Match of(@Nullable String name, @Nullable String type) {
            return new Match(
                    name == null ? null : name.toLowerCase(Locale.ROOT), type == null ? null : ChallengeKind.of(type));
        }

        boolean covers(Identifier identifier, ChallengeKind actual) {
            return (name == null || name.equals(identifier.value()) || name.equals(identifier.base()))
                    && (type == null || type == actual);
        }
    }

    private Positions now = new Positions();

    synchronized void change(Consumer<Positions> change) {
        change.accept(now);
        notifyAll();
    }

    synchronized void reset() {
        now = new Positions();
        notifyAll();
    }

    synchronized boolean down() {
        return now.down;
    }

    synchronized void waitWhileHanging(RequestKind kind) throws InterruptedException {
        while (now.hanging.contains(kind)) {
            wait();
        }
    }

    synchronized @Nullable Garbage garbage(RequestKind kind) {
        return now.garbage.get(kind);
    }

    synchronized List<String> addedNames() {
        return List.copyOf(now.addedNames);
    }

    synchronized boolean rejectsNonce() {
        now.nonceDebt += now.rejectedNonces;
        if (now.nonceDebt < 1) {
            return false;
        }
        now.nonceDebt--;
        return true;
    }

    /** Throws the first reply that matches. Called on arrival with no names, and again once they are known. */
    void throwReply(RequestKind kind, List<Identifier> names) {
        throwReply(kind, names, false);
    }

    synchronized void throwReply(RequestKind kind, List<Identifier> names, boolean acted) {
        for (Reply reply : now.replies) {
            if (reply.used < reply.rule.times && reply.rule.matches(kind, names, acted)) {
                reply.used++;
                throw reply.rule.toException();
            }
        }
    }

    /** Waits, in real time, for a message to cross the distance so many times. */
    synchronized void travel(int crossings) throws InterruptedException {
        long start = System.nanoTime();
        while (!now.roundTrip.isZero()) {
            long left = now.roundTrip.toNanos() / 2 * crossings - (System.nanoTime() - start);
            if (left <= 0) {
                return;
            }
            TimeUnit.NANOSECONDS.timedWait(this, left);
        }
    }

    synchronized boolean admitsRequest(Instant time) {
        return now.requestRate == null || now.requestRate.take("", time);
    }

    synchronized @Nullable Processing processing() {
        return now.processing;
    }

    synchronized List<String> paused(String accountId, List<Identifier> names) {
        return Identifier.values(names).stream()
                .filter(name -> !now.unpaused.contains(accountId) && now.paused.test(name))
                .toList();
    }

    synchronized boolean accountsMayRevoke() {
        return now.accountsMayRevoke;
    }

    synchronized boolean holds(Identifier name, ChallengeKind type) {
        return now.held.stream().anyMatch(it -> it.covers(name, type));
    }

    synchronized void waitWhileHeld(Identifier name, ChallengeKind type) throws InterruptedException {
        while (holds(name, type)) {
            wait();
        }
    }

    synchronized void throwValidationFailure(Identifier name, ChallengeKind type) {
        now.failing.forEach((match, failure) -> {
            if (match.covers(name, type)) {
                throw new Problem(
                        400,
                        failure.type(),
                        Objects.requireNonNullElse(
                                failure.detail(), "The local CA was told to fail " + type + " for " + name.value()));
            }
        });
    }

    synchronized boolean offers(ChallengeKind type) {
        return !now.withheld.contains(type);
    }

    synchronized boolean reusesAuthorizations() {
        return now.reuseAuthorizations;
    }

    synchronized @Nullable Duration pollingRetryAfter() {
        return now.pollingRetryAfter;
    }

    synchronized URI terms(Urls urls) {
        return now.terms != null ? now.terms : urls.of(RequestKind.TERMS);
    }

    synchronized @Nullable Window window(X509Certificate certificate) {
        return now.windows.getOrDefault(certificate, now.window);
    }

    synchronized @Nullable Duration renewalRetryAfter(X509Certificate certificate) {
        return now.renewalRetryAfters.getOrDefault(certificate, now.renewalRetryAfter);
    }

    record Failure(String type, @Nullable String detail) {}
}
