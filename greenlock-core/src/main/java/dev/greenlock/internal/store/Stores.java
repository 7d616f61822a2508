package dev.greenlock.internal.store;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.internal.store.migration.FolderMove;
import dev.greenlock.internal.store.migration.MigrationRunner;
import dev.greenlock.internal.store.migration.MovingStore;
import dev.greenlock.internal.store.migration.Reencryptor;
import dev.greenlock.internal.store.record.EncryptionKeys;
import dev.greenlock.internal.store.record.GuardedStore;
import dev.greenlock.internal.store.record.Leases;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.support.SettingException;
import dev.greenlock.spi.CertificateStore;
import java.time.Clock;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** The main store, and the stores that sites name. */
public final class Stores implements AutoCloseable {

    private static final Log log = LogFactory.getLog(Stores.class);

    private final AtomicLong errors = new AtomicLong();
    private final List<BiConsumer<String, String>> damageListeners = new CopyOnWriteArrayList<>();
    private final Leases leases = new Leases(Leases.DURATION);
    private final Map<String, Records> named = new TreeMap<>();
    private final List<Records> all;
    private final MigrationRunner migrations = new MigrationRunner();
    private final List<Runnable> onStart = new ArrayList<>();
    private final @Nullable AutoCloseable owned;

    /** Does no I/O. */
    public Stores(CertificateStore main, Map<String, CertificateStore> beans, EncryptionKeys keys) {
        this(main, beans, keys, null);
    }

    /** Also takes over the records in {@code moveFrom}. A main store that is not one of the beans is closed with this. */
    public Stores(
            CertificateStore main,
            Map<String, CertificateStore> beans,
            EncryptionKeys keys,
            @Nullable FileStore moveFrom) {
        IdentityHashMap<CertificateStore, Records> opened = new IdentityHashMap<>();
        opened.put(main, open(main, keys, moveFrom));
        beans.forEach((name, store) -> named.put(name, opened.computeIfAbsent(store, s -> open(s, keys, null))));
        this.all = Stream.concat(Stream.of(opened.get(main)), named.values().stream())
                .distinct()
                .toList();
        this.owned = !beans.containsValue(main) && main instanceof AutoCloseable closeable ? closeable : null;
    }

    /** One store without encryption. Leases run on the store's own time, so moving the clock does not end them. */
    public static Stores of(CertificateStore main, Clock clock) {
        return new Stores(main, Map.of(), EncryptionKeys.NONE);
    }

    private Records open(CertificateStore store, EncryptionKeys keys, @Nullable FileStore moveFrom) {
        FileStore files = store instanceof FileStore fileStore ? fileStore : null;
        if (files != null) {
            files.onDamage(this::reportDamage);
        }
        CertificateStore guarded = new GuardedStore(store, errors);
        Records direct = new Records(guarded, keys, leases, this::reportDamage);
        FolderMove move = moveFrom == null ? null : new FolderMove(moveFrom, direct);
        Records records =
                move == null ? direct : new Records(new MovingStore(guarded, move), keys, leases, this::reportDamage);
        if (move != null || keys.targetKeyId() != null || keys.hasPrevious()) {
            Reencryptor reencryptor = new Reencryptor(records, files);
            AtomicBoolean pending = new AtomicBoolean();
            Runnable rewrite = () -> {
                if (pending.compareAndSet(false, true)) {
                    migrations.run(() -> {
                        if (move != null) {
                            move.finish();
                        }
                        pending.set(!reencryptor.run());
                        return !pending.get();
                    });
                }
            };
            onStart.add(rewrite);
            records.encryption().onNewMarker(rewrite);
        }
        return records;
    }

    /** Begins, in the background, the move from a folder and the rewriting under a new key, where either is due. */
    public void start() {
        onStart.forEach(Runnable::run);
    }

    public Records main() {
        return all.get(0);
    }

    /** The store bean of that name, or the main store for null. */
    public Records named(@Nullable String beanName) {
        Records records = beanName == null ? main() : named.get(beanName);
        if (records == null) {
            throw new SettingException(
                    "A site's store is " + Printable.quote(String.valueOf(beanName))
                            + ", but no CertificateStore bean has that name.",
                    named.isEmpty()
                            ? "Define that bean, or remove the site's store setting."
                            : "Set the site's store to one of: " + String.join(", ", named.keySet()) + ".");
        }
        return records;
    }

    /** The main store first. */
    public List<Records> all() {
        return all;
    }

    /** How many calls to any store have failed. */
    public long errors() {
        return errors.get();
    }

    /** Adds a listener for records that were set aside. The message has been logged already. */
    public void onDamage(BiConsumer<String, String> keyAndMessage) {
        damageListeners.add(keyAndMessage);
    }

    private void reportDamage(String key, String message) {
        log.warn(message);
        for (BiConsumer<String, String> listener : damageListeners) {
            try {
                listener.accept(key, message);
            } catch (RuntimeException e) {
                log.warn("A listener failed on the damaged record " + key, e);
            }
        }
    }

    @Override
    public void close() {
        migrations.close();
        leases.close();
        if (owned != null) {
            try {
                owned.close();
            } catch (Exception e) {
                log.warn("The certificate store did not close: " + Printable.cause(e));
            }
        }
    }
}
