package dev.greenlock.internal.lifecycle.runtime;

import dev.greenlock.GreenlockEvent;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.lifecycle.model.AttemptFailedException;
import dev.greenlock.internal.lifecycle.model.StoredCertificate;
import dev.greenlock.internal.support.Threads;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Tells the application what happened: log lines, events and counts. Strangers cannot make it say much. */
public final class EventReporter implements AutoCloseable {

    private static final Log log = LogFactory.getLog("dev.greenlock");
    private static final int QUEUE = 10_000;
    private static final int QUEUE_FOR_VISITORS = 1_000;

    private final Consumer<GreenlockEvent> publisher;
    private final ThreadPoolExecutor delivery = Threads.pool("events", 1, QUEUE);
    private final LongAdder denials = new LongAdder();
    private final List<BiConsumer<String, Duration>> orderListeners = new CopyOnWriteArrayList<>();
    private final LogThrottle denialLines;
    private final LogThrottle failureLines;
    private volatile boolean closed;

    public EventReporter(Consumer<GreenlockEvent> publisher, Clock clock) {
        this.publisher = publisher;
        this.denialLines = new LogThrottle(5, clock);
        this.failureLines = new LogThrottle(20, clock);
    }

    public void obtained(StoredCertificate certificate, boolean replacedOne) {
        log.info(certificate.subject() + ": " + (replacedOne ? "renewed" : "obtained") + " the certificate for "
                + certificate.info() + ".");
        publish(
                replacedOne
                        ? new GreenlockEvent.Renewed(certificate.subject(), certificate.info())
                        : new GreenlockEvent.Issued(certificate.subject(), certificate.info()));
    }

    public void info(String line, GreenlockEvent event) {
        log.info(event.name() + ": " + line);
        publish(event);
    }

    public void warn(String line, GreenlockEvent event) {
        if (!closed) {
            log.warn(line);
            publish(event);
        }
    }

    public void failed(String name, String message, @Nullable Instant nextAttempt) {
        warn(message, new GreenlockEvent.Failed(name, message, nextAttempt));
    }

    /**
     * Reports a failure, unless it is a {@link AttemptFailedException} and so has been.
     *
     * @param stranger whether anyone could set this off, for any number of names
     */
    public AttemptFailedException attemptFailed(String name, Throwable error, Instant retryAt, boolean stranger) {
        Throwable cause = Futures.unwrap(error);
        if (cause instanceof AttemptFailedException reported) {
            return reported;
        }
        AttemptFailedException failure = new AttemptFailedException(name, Futures.reason(cause), retryAt, cause);
        report(name, failure, cause, retryAt, stranger);
        return failure;
    }

    /** As {@link #attemptFailed}, for a visitor's failure that came before any order and that nothing retries. */
    public GreenlockException visitFailed(String name, Throwable error) {
        Throwable cause = Futures.unwrap(error);
        if (cause instanceof AttemptFailedException reported) {
            return reported;
        }
        GreenlockException failure =
                new GreenlockException(name + ": " + Futures.reason(cause) + " The next visit tries again.", cause);
        report(name, failure, cause, null, true);
        return failure;
    }

    private void report(
            String name, GreenlockException failure, Throwable cause, @Nullable Instant retryAt, boolean stranger) {
        String suffix = stranger ? failureLines.take() : "";
        if (suffix != null && !closed) {
            log.warn(failure.getMessage() + suffix, cause instanceof GreenlockException ? null : cause);
        }
        if (!stranger || hasRoomForVisitors()) {
            publish(new GreenlockEvent.Failed(name, failure.getMessage(), retryAt));
        }
    }

    /** The store has logged it. */
    public void damaged(String key, String message) {
        publish(new GreenlockEvent.Failed(key, message, null));
    }

    public void denied(String name, boolean atRenewal) {
        String suffix = atRenewal ? " Its certificate will not be renewed." : denialLines.take();
        if (suffix != null) {
            log.info(name + ": no site has this name, and the DomainApprover denied it." + suffix);
        }
        if (atRenewal || hasRoomForVisitors()) {
            publish(new GreenlockEvent.Denied(name));
        }
    }

    public void countDenial() {
        denials.increment();
    }

    public long denials() {
        return denials.sum();
    }

    public void orderEnded(String outcome, Duration took) {
        orderListeners.forEach(listener -> listener.accept(outcome, took));
    }

    public void onOrder(BiConsumer<String, Duration> listener) {
        orderListeners.add(listener);
    }

    private boolean hasRoomForVisitors() {
        return delivery.getQueue().size() < QUEUE_FOR_VISITORS;
    }

    public void publish(GreenlockEvent event) {
        try {
            delivery.execute(() -> {
                try {
                    publisher.accept(event);
                } catch (RuntimeException e) {
                    log.warn("A listener failed on the event '" + event + "'.", e);
                }
            });
        } catch (RejectedExecutionException e) {
            if (!closed) {
                log.warn("The event '" + event + "' was dropped: a listener is " + QUEUE + " events behind.");
            }
        }
    }

    @Override
    public void close() {
        closed = true;
        delivery.shutdownNow();
    }
}
