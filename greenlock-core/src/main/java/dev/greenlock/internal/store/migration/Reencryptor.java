package dev.greenlock.internal.store.migration;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.internal.store.file.UnexpectedFileException;
import dev.greenlock.internal.store.record.DamagedRecordException;
import dev.greenlock.internal.store.record.DamagedRecords;
import dev.greenlock.internal.store.record.Encryption;
import dev.greenlock.internal.store.record.EncryptionKey;
import dev.greenlock.internal.store.record.EncryptionKeys;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Lease;
import dev.greenlock.internal.store.record.RecordFormat;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.Stored;
import dev.greenlock.spi.CertificateStore;
import java.util.List;
import java.util.Objects;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** Brings a store's secrets under the key that its marker names. The marker also holds how far this has come. */
public final class Reencryptor {

    private static final Log log = LogFactory.getLog(Reencryptor.class);
    private static final String AFTER = "rewritten-up-to";
    private static final String LEFT = "left-out";
    private static final String DONE = "rewritten";
    private static final int PAGE = 500;

    private final Records records;
    private final CertificateStore store;
    private final Encryption encryption;
    private final @Nullable FileStore files;

    /** {@code files} is the store itself where it is a folder, in which strangers' files must be left alone. */
    public Reencryptor(Records records, @Nullable FileStore files) {
        this.records = records;
        this.store = records.store();
        this.encryption = records.encryption();
        this.files = files;
    }

    /** False if another instance is at it, or took over: call again later. */
    public boolean run() {
        Stored<Fields> marker = encryption.marker();
        if (marker == null
                && (encryption.keys().targetKeyId() == null
                        || store.list("", null, 1).isEmpty())) {
            return true;
        }
        encryption.writingKey();
        marker = encryption.marker();
        if (marker != null && marker.value().find(DONE) == null) {
            try (Lease lease = records.tryLease(Encryption.MARKER)) {
                return lease != null && rewriteAll(lease);
            }
        }
        if (marker != null && encryption.keys().hasPrevious()) {
            logCompletion(marker.value().get(Encryption.KEY_ID));
        }
        return true;
    }

    private boolean rewriteAll(Lease lease) {
        while (lease.isHeld()) {
            // In this order: if the key changes in between, the marker's compare-and-set fails and the page is done
            // again.
            Stored<Fields> marker = encryption.marker();
            EncryptionKey cipher = encryption.writingKey();
            if (marker == null || marker.value().find(DONE) != null) {
                return true;
            }
            String id = marker.value().get(Encryption.KEY_ID);
            boolean left = marker.value().find(LEFT) != null;
            List<String> page = store.list("", marker.value().find(AFTER), PAGE);
            for (String key : page) {
                if (Thread.currentThread().isInterrupted()) {
                    return false;
                }
                left |= !key.startsWith("meta/") && !rewrite(key, cipher);
            }
            boolean last = page.size() < PAGE;
            Fields.Builder next = Encryption.markerFor(id).toBuilder();
            if (!last) {
                next.put(AFTER, page.get(PAGE - 1)).put(LEFT, left ? "some" : null);
            } else if (!left) {
                next.put(DONE, "all");
            }
            if (records.replace(Encryption.MARKER, marker, next.build()) && last) {
                if (left) {
                    log.warn(
                            "Some stored records were not rewritten, as logged above. Keep greenlock.store.previous-encryption-key. "
                                    + "Next attempt at the next start.");
                } else {
                    logCompletion(id);
                }
                return true;
            }
        }
        return false;
    }

    private boolean rewrite(String key, @Nullable EncryptionKey cipher) {
        try {
            byte[] bytes;
            do {
                bytes = files != null ? files.peek(key) : store.read(key).orElse(null);
            } while (bytes != null && !rewrite(key, bytes, cipher));
            return true;
        } catch (RecordLockedException e) {
            log.warn(e.getMessage());
        } catch (UnexpectedFileException e) {
            log.warn("The file " + key + " in the store was not rewritten: " + e.getMessage()
                    + ". It may hold a private key: repair or delete it.");
        }
        return false;
    }

    /** False if someone wrote meanwhile. */
    private boolean rewrite(String key, byte[] bytes, @Nullable EncryptionKey cipher) {
        boolean setAside = key.startsWith(DamagedRecords.FOLDER);
        try {
            RecordFormat.Decoded record = RecordFormat.decode(key, bytes, encryption.keys());
            return !record.fields().hasSecrets()
                    || Objects.equals(record.keyId(), cipher == null ? null : cipher.id())
                    || records.write(key, bytes, record.fields());
        } catch (DamagedRecordException e) {
            if (setAside && cipher != null) {
                records.damaged().wrap(key, bytes, bytes, cipher);
            } else if (!setAside
                    && (files == null || RecordFormat.looksLikeRecord(bytes) || RecordFormat.hasPlainSecret(bytes))) {
                records.damaged().setAside(key, bytes, Printable.cause(e));
            }
            return true;
        }
    }

    private void logCompletion(String id) {
        String state = id.equals(EncryptionKeys.OFF)
                ? "No record in the store is encrypted any more."
                : "Every private key in the store is encrypted with the key whose id is " + id + ".";
        boolean ours =
                id.equals(encryption.keys().targetKeyId()) && encryption.keys().hasPrevious();
        log.info(
                ours
                        ? state
                                + " The previous key may be dropped once every instance has this greenlock.store.encryption-key."
                        : state);
    }
}
