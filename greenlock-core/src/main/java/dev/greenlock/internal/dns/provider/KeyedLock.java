package dev.greenlock.internal.dns.provider;

import dev.greenlock.internal.dns.lookup.DnsException;
import java.util.HashSet;
import java.util.Set;

/** Runs work with the same key one at a time, and work with different keys side by side. */
final class KeyedLock {

    private final Set<String> busy = new HashSet<>();

    void runLocked(String key, Runnable work) {
        synchronized (busy) {
            try {
                while (!busy.add(key)) {
                    busy.wait();
                }
            } catch (InterruptedException e) {
                throw DnsException.interrupted();
            }
        }
        try {
            work.run();
        } finally {
            synchronized (busy) {
                busy.remove(key);
                busy.notifyAll();
            }
        }
    }
}
