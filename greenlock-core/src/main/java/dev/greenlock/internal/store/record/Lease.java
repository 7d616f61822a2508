package dev.greenlock.internal.store.record;

import dev.greenlock.spi.CertificateStore;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** The right to do one job, among all instances that share a store. It is extended until closed. */
public final class Lease implements AutoCloseable {

    private static final Log log = LogFactory.getLog(Lease.class);

    private final CertificateStore store;
    private final String name;
    private final Duration duration;
    private final Consumer<Lease> onClose;
    private final String token = UUID.randomUUID().toString();
    private final AtomicBoolean extending = new AtomicBoolean();
    private final AtomicBoolean closed = new AtomicBoolean();
    private volatile boolean lost;

    Lease(CertificateStore store, String name, Duration duration, Consumer<Lease> onClose) {
        this.store = store;
        this.name = name;
        this.duration = duration;
        this.onClose = onClose;
    }

    /**
     * Asks the store now, and extends the lease; throws {@link StoreException} if it cannot. Once false, always false.
     * Another holder may have come and gone while this process was frozen, so writes still need compare-and-set.
     */
    public boolean isHeld() {
        if (lost || closed.get()) {
            return false;
        }
        if (!store.lease(name, token, duration)) {
            lost = true;
        } else if (closed.get()) {
            release(); // This extension may have overtaken the release.
        }
        return !lost && !closed.get();
    }

    /** What the last extension found, without a call to the store. */
    public boolean isHeldAsFarAsKnown() {
        return !lost && !closed.get();
    }

    void extend() {
        if (extending.compareAndSet(false, true)) {
            try {
                isHeld();
            } catch (StoreException e) {
                log.debug("The lease " + name + " was not extended: " + e.getMessage());
            } finally {
                extending.set(false);
            }
        }
    }

    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            release();
            onClose.accept(this);
        }
    }

    private void release() {
        // At shutdown the holder has been interrupted, which would fail the I/O and leave the lease to run out.
        boolean interrupted = Thread.interrupted();
        try {
            store.release(name, token);
        } catch (StoreException e) {
            log.debug("The lease " + name + " was not released, and will run out: " + e.getMessage());
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }
}
