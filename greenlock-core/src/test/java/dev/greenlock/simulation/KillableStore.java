package dev.greenlock.simulation;

import dev.greenlock.spi.CertificateStore;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** One instance's way to the store. From the kill on, each thread ends at its next call, so nothing is cleaned up. */
final class KillableStore implements CertificateStore {

    /** The moments of an order at which its instance can die. */
    enum KillPoint {
        LEASE_TAKEN,
        BEFORE_ORDER_STORED,
        AFTER_ORDER_STORED,
        BEFORE_CERTIFICATE_STORED,
        AFTER_CERTIFICATE_STORED,
        BEFORE_CHECK_PLANNED
    }

    /** An error, so that no handler takes it for a store that is down. */
    static final class Killed extends Error {
        private static final long serialVersionUID = 1L;

        Killed() {
            super(null, null, false, false);
        }
    }

    private final CertificateStore store;
    private final Predicate<KillPoint> diesAt;
    private volatile boolean dead;

    KillableStore(CertificateStore store, Predicate<KillPoint> diesAt) {
        this.store = store;
        this.diesAt = diesAt;
    }

    boolean isDead() {
        return dead;
    }

    @Override
    public Optional<byte[]> read(String key) {
        return reach().read(key);
    }

    @Override
    public boolean replace(String key, byte[] expected, byte[] value) {
        boolean order = value != null && key.contains("/orders/");
        boolean certificate = value != null && key.contains("/certificates/");
        pass(order, KillPoint.BEFORE_ORDER_STORED);
        pass(certificate, KillPoint.BEFORE_CERTIFICATE_STORED);
        pass(value != null && key.contains("/due/"), KillPoint.BEFORE_CHECK_PLANNED);
        boolean replaced = reach().replace(key, expected, value);
        pass(order, KillPoint.AFTER_ORDER_STORED);
        pass(certificate, KillPoint.AFTER_CERTIFICATE_STORED);
        return replaced;
    }

    @Override
    public List<String> list(String folder, String after, int limit) {
        return reach().list(folder, after, limit);
    }

    @Override
    public boolean lease(String name, String token, Duration duration) {
        boolean held = reach().lease(name, token, duration);
        pass(held && name.contains("/certificates/"), KillPoint.LEASE_TAKEN);
        return held;
    }

    @Override
    public void release(String name, String token) {
        reach().release(name, token);
    }

    private void pass(boolean reached, KillPoint point) {
        if (reached && !dead && diesAt.test(point)) {
            dead = true;
            throw new Killed();
        }
    }

    private CertificateStore reach() {
        if (dead) {
            throw new Killed();
        }
        return store;
    }
}
