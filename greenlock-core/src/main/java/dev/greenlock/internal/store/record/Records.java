package dev.greenlock.internal.store.record;

import dev.greenlock.GreenlockException;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.spi.CertificateStore;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Versioned, checksummed and optionally encrypted records in one store. Thread-safe. */
public final class Records {

    private static final int PAGE = 1000;
    private static final int MOST_TRIES = 1000;

    private final CertificateStore store;
    private final Leases leases;
    private final Encryption encryption;
    private final DamagedRecords damaged;
    private volatile long trustedUntil = System.nanoTime();

    public Records(CertificateStore store, EncryptionKeys keys, Leases leases, BiConsumer<String, String> onDamage) {
        this.store = store;
        this.leases = leases;
        this.encryption = new Encryption(this, keys);
        this.damaged = new DamagedRecords(store, encryption, onDamage);
    }

    /** Null if absent. A record that is damaged, or that the parser throws on, is set aside and counts as absent. */
    public <T> @Nullable Stored<T> read(String key, Function<Fields, T> parser) {
        for (int tries = 0; ; backOff(key, ++tries)) {
            byte[] bytes = store.read(key).orElse(null);
            if (bytes == null) {
                return null;
            }
            try {
                return new Stored<>(parse(decode(key, bytes), parser), bytes);
            } catch (DamagedRecordException e) {
                damaged.setAside(key, bytes, Printable.cause(e));
            }
        }
    }

    /** Sets the record, or deletes it for a null value, if it still is what was read (null: absent). */
    public boolean replace(String key, @Nullable Stored<?> expected, @Nullable Fields value) {
        byte[] bytes = expected == null ? null : expected.bytes();
        for (int tries = 0; !write(key, bytes, value); backOff(key, ++tries)) {
            // Other bytes need not be another record: it may have been encrypted anew, or be damage to set aside.
            Stored<Fields> now = read(key, Function.identity());
            if (!Objects.equals(now == null ? null : now.value(), bytes == null ? null : decode(key, bytes))) {
                return false;
            }
            bytes = now == null ? null : now.bytes();
        }
        return true;
    }

    /** Applies a change, again if someone else wrote meanwhile. It is given null for absent, and deletes by null. */
    public <T> void update(String key, Function<Fields, T> parser, Function<@Nullable T, @Nullable Fields> change) {
        for (int tries = 0; ; backOff(key, ++tries)) {
            Stored<Parsed<T>> old = read(key, fields -> new Parsed<>(fields, parser.apply(fields)));
            Fields value = change.apply(old == null ? null : old.value().value());
            if (Objects.equals(value, old == null ? null : old.value().fields())
                    || write(key, old == null ? null : old.bytes(), value)) {
                return;
            }
        }
    }

    public void put(String key, Fields value) {
        update(key, Function.identity(), old -> value);
    }

    public void delete(String key) {
        update(key, Function.identity(), old -> null);
    }

    /** Keys at any depth below the folder, which ends with '/', in order. */
    public List<String> list(String folder, @Nullable String after, int limit) {
        return store.list(folder, after, limit);
    }

    /** As {@link #list}, without the folder in front, and from the first if {@code after} is empty. */
    public List<String> segmentsAfter(String folder, String after, int limit) {
        return list(folder, after.isEmpty() ? null : folder + after, limit).stream()
                .map(key -> key.substring(folder.length()))
                .toList();
    }

    /** All keys below the folder, read a page at a time as the stream is used. */
    public Stream<String> listAll(String folder) {
        return Stream.iterate(
                        list(folder, null, PAGE),
                        page -> !page.isEmpty(),
                        page -> page.size() < PAGE ? List.of() : list(folder, page.get(PAGE - 1), PAGE))
                .flatMap(List::stream);
    }

    /** The lease, or null if someone else has it. Never waits. */
    public @Nullable Lease tryLease(String name) {
        return leases.tryAcquire(store, name);
    }

    /** As {@link #checkWritable}, but trusts a test of the last minute. An order's own writes find what it misses. */
    public void checkWritableUnlessTested() {
        if (System.nanoTime() - trustedUntil < 0) {
            encryption.writingKey();
        } else {
            checkWritable();
            trustedUntil = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
        }
    }

    /** Throws unless a private key could be saved now: the store takes writes, and we have its encryption key. */
    public void checkWritable() {
        String key = "meta/probe-" + UUID.randomUUID();
        byte[] probe =
                RecordFormat.encode(key, Fields.builder().secret("probe", "").build(), encryption.writingKey());
        // A driver may send a write twice, and then answer false for one that took effect.
        if (!store.replace(key, null, probe) && store.read(key).isEmpty()) {
            throw new StoreException(
                    "The certificate store did not keep a test record. Test it with CertificateStoreContract.");
        }
        store.replace(key, probe, null);
    }

    public CertificateStore store() {
        return store;
    }

    public Encryption encryption() {
        return encryption;
    }

    public DamagedRecords damaged() {
        return damaged;
    }

    public boolean write(String key, byte @Nullable [] expected, @Nullable Fields value) {
        if (value == null || !value.hasSecrets()) {
            return store.replace(key, expected, value == null ? null : RecordFormat.encode(key, value, null));
        }
        EncryptionKey cipher = encryption.writingKey();
        byte[] bytes = RecordFormat.encode(key, value, cipher);
        if (!store.replace(key, expected, bytes)) {
            return false;
        }
        // The key may have changed while we wrote, and the rewriting may already be past this record.
        EncryptionKey now = encryption.writingKey();
        if (!Objects.equals(now, cipher)) {
            store.replace(key, bytes, RecordFormat.encode(key, value, now));
        }
        return true;
    }

    private Fields decode(String key, byte[] bytes) {
        return RecordFormat.decode(key, bytes, encryption.keys()).fields();
    }

    private static <T> T parse(Fields fields, Function<Fields, T> parser) {
        try {
            return parser.apply(fields);
        } catch (StoreException | DamagedRecordException e) {
            throw e;
        } catch (RuntimeException e) {
            // Only our own messages are known not to quote a secret.
            boolean safe = e instanceof GreenlockException || !fields.hasSecrets();
            throw new DamagedRecordException("its content cannot be used ("
                    + (safe ? Printable.cause(e) : e.getClass().getSimpleName()) + ")");
        }
    }

    private static void backOff(String key, int tries) {
        if (tries >= MOST_TRIES) {
            throw new StoreException("The record " + key + " changed under " + MOST_TRIES
                    + " tries in a row to write it. If the store is your own, test it with CertificateStoreContract.");
        }
        if (tries > 1) {
            LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(Math.min(tries, 20) * 1_000_000L));
        }
    }

    private record Parsed<T>(Fields fields, T value) {}
}
