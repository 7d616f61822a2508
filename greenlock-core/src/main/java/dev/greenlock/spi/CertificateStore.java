package dev.greenlock.spi;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Durable storage for certificates, accounts and all else that instances share. A bean replaces the built-in store.
 * Test one by extending {@code CertificateStoreContract}.
 *
 * <p>A key or lease name is at most 400 characters: segments of {@code [a-z0-9._-]}, each 1 to 200 long and not
 * starting with a dot, joined by {@code /}. No key is both a record and a folder of others. Values are opaque, at most
 * 1 MiB, and may hold private keys.
 *
 * <p>Every method is called from many threads and instances at once. When the storage cannot be reached it must
 * throw, never answer "absent": an absent certificate is ordered again.
 */
public interface CertificateStore {

    /** The value last written under the key by any instance. */
    Optional<byte[]> read(String key);

    /**
     * Atomically and durably sets the key's value, if it still is {@code expected}.
     *
     * @param expected the value as last read, or null if the key must be absent
     * @param value the new value, or null to delete the key
     * @return false, with nothing changed, if the current value is another
     */
    boolean replace(String key, byte @Nullable [] expected, byte @Nullable [] value);

    /**
     * The keys at any depth below a folder, in {@link String#compareTo} order. Keys outside the folder must not add to
     * the cost.
     *
     * @param folder empty for all keys, or a prefix that ends with {@code /}
     * @param after only keys greater than this one, which need not exist; null for no bound
     * @param limit the most to return; fewer means that there are no more
     */
    List<String> list(String folder, @Nullable String after, int limit);

    /**
     * Takes the named lease if it is free or has run out, or extends it if the same token holds it. Never waits. Time
     * is the storage's own, where it has a clock. Leases and keys are separate name spaces.
     *
     * @param token identifies one acquisition; at most 64 characters of {@code [a-z0-9-]}
     * @return whether the token holds the lease, for {@code duration} from now
     */
    boolean lease(String name, String token, Duration duration);

    /** Frees the lease if the token holds it, and otherwise does nothing. */
    void release(String name, String token);
}
