package dev.greenlock.internal.tls;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.Stored;
import dev.greenlock.internal.support.Threads;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledExecutorService;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * The ticket keys of one port: those in the store, and its own for whenever the store has given it no current one. Only
 * its timer touches the store, so no handshake waits for that.
 */
final class TicketKeys implements AutoCloseable {

    private static final Log log = LogFactory.getLog(TicketKeys.class);
    private static final String RECORD = "tickets/keys";
    private static final Duration LONGEST_INTERVAL = Duration.ofMinutes(1);

    /** Shorter sessions would keep the store busy, for nothing. */
    private static final Duration SHORTEST_SHARED = Duration.ofMinutes(1);

    private final Duration lifetime;
    private final Clock clock;
    private final @Nullable Records records;
    private final ScheduledExecutorService timer = Threads.timer("tickets");

    private TicketKeyRing shared = TicketKeyRing.EMPTY;
    private TicketKeyRing own = TicketKeyRing.EMPTY;
    private List<TicketKey> inUse = List.of();
    private Instant chosenAt = Instant.MIN;
    private Instant nextChange = Instant.MIN;

    // The timer's alone.
    private Instant lastSync = Instant.MIN;
    private boolean failing;

    /** @param records null to share nothing */
    TicketKeys(Duration lifetime, Clock clock, @Nullable Records records) {
        this.lifetime = lifetime;
        this.clock = clock;
        this.records = lifetime.compareTo(SHORTEST_SHARED) < 0 ? null : records;
    }

    /**
     * Gives the store a second to answer, so that the first visitors after a restart resume too.
     *
     * @param install called every second, so that an idle port also lets go of its old keys
     */
    void start(Runnable install) {
        CompletableFuture<Boolean> first = new CompletableFuture<>();
        timer.scheduleWithFixedDelay(
                () -> {
                    syncIfDue();
                    install.run();
                    first.complete(true);
                },
                0,
                1,
                SECONDS);
        first.completeOnTimeout(false, 1, SECONDS).join();
    }

    /** The key to encrypt with, and then the others that decrypt. It is the same list until one of them changes. */
    synchronized List<TicketKey> inUse() {
        Instant now = clock.instant();
        if (now.isBefore(chosenAt) || !now.isBefore(nextChange)) {
            choose(now);
        }
        return inUse;
    }

    private void choose(Instant now) {
        shared = shared.pruned(now);
        TicketKey common = shared.current(now, lifetime);
        own = common == null ? own.rotated(now, lifetime) : own.pruned(now);
        TicketKey current = common != null ? common : Objects.requireNonNull(own.current(now, lifetime));
        inUse = Stream.of(List.of(current), shared.keys(), own.keys())
                .flatMap(List::stream)
                .filter(key -> key.end(lifetime).isAfter(now))
                .distinct()
                .toList();
        chosenAt = now;
        nextChange = inUse.stream()
                .flatMap(key -> Stream.of(key.from(), key.from().plus(TicketKeyRing.turn(lifetime)), key.end(lifetime)))
                .filter(now::isBefore)
                .min(Comparator.naturalOrder())
                .orElseThrow();
    }

    private void syncIfDue() {
        Instant now = clock.instant();
        Duration halfTurn = TicketKeyRing.turn(lifetime).dividedBy(2);
        Duration interval = halfTurn.compareTo(LONGEST_INTERVAL) < 0 ? halfTurn : LONGEST_INTERVAL;
        if (records == null || (!now.isBefore(lastSync) && now.isBefore(lastSync.plus(interval)))) {
            return;
        }
        lastSync = now;
        try {
            sync(records);
            failing = false;
        } catch (RuntimeException e) {
            if (!failing && !timer.isShutdown()) {
                log.warn("The keys for TLS session tickets could not be shared: " + Printable.cause(e)
                        + " Handshakes are not affected, but a session may resume only on the instance that made it."
                        + " Trying again every " + interval.toSeconds() + " s.");
            }
            failing = true;
        }
    }

    /** By compare-and-set, so that of all instances that find a key due, one writes it and the others read it. */
    private void sync(Records store) {
        while (!timer.isShutdown()) {
            Stored<TicketKeyRing> stored = store.read(RECORD, TicketKeyRing::parse);
            TicketKeyRing found = stored == null ? TicketKeyRing.EMPTY : stored.value();
            // Before the write, which may fail.
            adopt(found);
            TicketKeyRing rotated = found.rotated(clock.instant(), lifetime);
            if (rotated.equals(found) || store.replace(RECORD, stored, rotated.toFields())) {
                adopt(rotated);
                return;
            }
        }
    }

    private synchronized void adopt(TicketKeyRing ring) {
        if (!ring.equals(shared)) {
            shared = ring;
            nextChange = Instant.MIN;
        }
    }

    @Override
    public void close() {
        timer.shutdownNow();
    }
}
