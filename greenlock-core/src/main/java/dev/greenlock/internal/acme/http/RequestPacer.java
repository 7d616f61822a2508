package dev.greenlock.internal.acme.http;

import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.concurrent.TimeUnit;

/**
 * Lets so many requests a second through to one CA, the most urgent first. The rate starts at the published one, falls
 * to what the CA took when it refuses a request, and climbs back while it refuses none.
 *
 * <p>Renewal advice goes only while less than half of the rate is in use. No other request waits for it, or is slowed
 * down by its refusals.
 */
public final class RequestPacer implements AutoCloseable {

    private static final long SECOND = TimeUnit.SECONDS.toNanos(1);
    private static final int SLOWEST = 2;
    /** A lone refusal at a quiet time says little about the rate, so it leaves room for one whole order. */
    private static final int AFTER_LONE_REFUSAL = 8;

    /** Advice can go on for hours. If its rate climbed at once, it would mostly take all that the CA has. */
    private static final Duration ADVICE_STAYS_LOW = Duration.ofMinutes(10);

    /** One request's share of the rate. */
    public static final class Permit {
        private final RequestPriority priority;
        private final long number;
        private int rateThen;
        private long freeAt;

        private Permit(RequestPriority priority, long number) {
            this.priority = priority;
            this.number = number;
        }

        private boolean isAdvice() {
            return priority.rank() == RequestPriority.Rank.ADVICE;
        }
    }

    private final LearnedRate rate;
    private final LearnedRate cautiousRate;
    private final List<Permit> used = new ArrayList<>();
    private final Queue<Permit> waiting = new PriorityQueue<>(
            Comparator.<Permit, RequestPriority>comparing(permit -> permit.priority, RequestPriority.URGENT_FIRST)
                    .thenComparingLong(permit -> permit.number));
    private long arrivals;
    private boolean closed;

    public RequestPacer(int published, Clock clock) {
        this.rate = new LearnedRate(published, Duration.ZERO, clock);
        this.cautiousRate = new LearnedRate(published, ADVICE_STAYS_LOW, clock);
    }

    public synchronized Permit acquire(RequestPriority priority) throws HttpTransport.Abandoned {
        Permit permit = new Permit(priority, arrivals++);
        waiting.add(permit);
        try {
            while (!closed) {
                long now = System.nanoTime();
                boolean room = permit.isAdvice() ? inUse(now) < adviceRate() : inUseWithoutAdvice(now) < rate();
                if (room && permit.equals(waiting.peek())) {
                    permit.rateThen = permit.isAdvice() ? cautiousRate.get() : rate();
                    // So that a request that hangs does not hold up the others.
                    permit.freeAt = now + 2 * SECOND;
                    used.add(permit);
                    return permit;
                }
                TimeUnit.NANOSECONDS.timedWait(
                        this, used.stream().mapToLong(each -> each.freeAt - now).reduce(SECOND, Math::min));
            }
            throw HttpTransport.shuttingDown();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw HttpTransport.interrupted();
        } finally {
            waiting.remove(permit);
            notifyAll();
        }
    }

    /** The second runs from the answer: the CA counted the request at some time before that, and we cannot tell when. */
    public synchronized void answered(Permit permit) {
        permit.freeAt = System.nanoTime() + SECOND;
        notifyAll();
    }

    /** The request got no answer, or never left. An outage is not slowed down, so that it is found out soon. */
    public synchronized void release(Permit permit) {
        used.remove(permit);
        notifyAll();
    }

    /** The CA had too many requests. What it has not refused in the last second is what it takes. */
    public synchronized void refused(Permit permit) {
        release(permit);
        int least = Math.max(SLOWEST, Math.min(AFTER_LONE_REFUSAL, permit.rateThen / 2));
        int taken = Math.max(least, inUse(System.nanoTime()));
        cautiousRate.lowerTo(taken);
        if (!permit.isAdvice()) {
            rate.lowerTo(taken);
        }
    }

    /** Whether so many more requests could go now without waiting. */
    public synchronized boolean hasRoomFor(int requests) {
        return requests <= rate() - inUseWithoutAdvice(System.nanoTime()) - withoutAdvice(waiting);
    }

    private int inUse(long now) {
        used.removeIf(permit -> permit.freeAt - now <= 0);
        return used.size();
    }

    private int inUseWithoutAdvice(long now) {
        return inUse(now) == 0 ? 0 : withoutAdvice(used);
    }

    private static int withoutAdvice(Collection<Permit> permits) {
        return (int) permits.stream().filter(permit -> !permit.isAdvice()).count();
    }

    /** Requests a second, as of now. */
    synchronized int rate() {
        return rate.get();
    }

    synchronized int adviceRate() {
        return Math.max(1, cautiousRate.get() / 2);
    }

    @Override
    public synchronized void close() {
        closed = true;
        notifyAll();
    }
}
