package dev.greenlock.internal.acme.http;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The nonces that came with answers and are not spent yet. The newest is used first: a CA forgets old ones. */
public final class NoncePool {

    private static final int SPARE = 64;
    private static final Duration STALE = Duration.ofMinutes(2);
    private static final long HALF_SECOND = TimeUnit.MILLISECONDS.toNanos(500);

    private record Nonce(String value, Instant since) {}

    private final int fetchesPerHalfSecond;
    private final Clock clock;
    private final Deque<Nonce> spare = new ArrayDeque<>();
    private final Deque<Long> fetches = new ArrayDeque<>();
    private Instant lastAdded = Instant.EPOCH;

    public NoncePool(int fetchesPerHalfSecond, Clock clock) {
        this.fetchesPerHalfSecond = fetchesPerHalfSecond;
        this.clock = clock;
    }

    public synchronized void add(@Nullable String nonce) {
        if (nonce != null) {
            if (spare.size() == SPARE) {
                spare.removeFirst();
            }
            lastAdded = clock.instant();
            spare.addLast(new Nonce(nonce, lastAdded));
            notifyAll();
        }
    }

    /** Null if the caller is to fetch one. While the CA would refuse that, it waits for one that an answer brings. */
    public synchronized @Nullable String take() throws HttpTransport.Abandoned {
        while (spare.isEmpty() || !isWithin(STALE, spare.getLast().since())) {
            if (mayFetch()) {
                return null;
            }
            try {
                TimeUnit.NANOSECONDS.timedWait(this, fetches.getFirst() + HALF_SECOND - System.nanoTime());
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw HttpTransport.interrupted();
            }
        }
        return spare.removeLast().value();
    }

    /** Whether the CA would take a request for a nonce now. If so, that request is counted. */
    public synchronized boolean mayFetch() {
        long now = System.nanoTime();
        fetches.removeIf(time -> now - time >= HALF_SECOND);
        return fetches.size() < fetchesPerHalfSecond && fetches.add(now);
    }

    /** How many unspent ones came within that time. Each stands for a connection that was open then. */
    public synchronized int spareWithin(Duration age) {
        return (int)
                spare.stream().filter(nonce -> isWithin(age, nonce.since())).count();
    }

    /** It may be in use by now, and then its answer brings the next. */
    public synchronized boolean receivedOneWithin(Duration age) {
        return isWithin(age, lastAdded);
    }

    private boolean isWithin(Duration age, Instant time) {
        return Duration.between(time, clock.instant()).abs().compareTo(age) < 0;
    }
}
