package dev.greenlock.internal.store.migration;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.file.FileStore;
import dev.greenlock.internal.store.file.FileSwaps;
import dev.greenlock.internal.store.file.UnexpectedFileException;
import dev.greenlock.internal.store.record.DamagedRecordException;
import dev.greenlock.internal.store.record.DamagedRecords;
import dev.greenlock.internal.store.record.Encryption;
import dev.greenlock.internal.store.record.EncryptionKeys;
import dev.greenlock.internal.store.record.Fields;
import dev.greenlock.internal.store.record.Lease;
import dev.greenlock.internal.store.record.RecordFormat;
import dev.greenlock.internal.store.record.RecordLockedException;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.Stored;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * Copies a file store's records into another store, without changing the folder or overwriting anything.
 *
 * <p>A folder has no lasting identity: machines may each have their own at one path, any record may change, and we may
 * not mark it. So {@link MovedRecords} decides record by record. The progress record only spares a later start from
 * reading a folder that is as it was.
 */
public final class FolderMove {

    private static final Log log = LogFactory.getLog(FolderMove.class);
    private static final List<String> LEFT_BEHIND = List.of("meta/", "challenges/", "tickets/", DamagedRecords.FOLDER);
    private static final String PROGRESS = "meta/moved/";
    private static final int PAGE = 500;

    private final FileStore source;
    private final Records target;
    private final ReentrantLock lock = new ReentrantLock();
    private volatile boolean done;

    public FolderMove(FileStore source, Records target) {
        this.source = source;
        this.target = target;
    }

    boolean isDone() {
        return done;
    }

    /** Returns once the move is complete, by this instance or another; after a failure the next call resumes it. */
    public void finish() {
        if (done) {
            return;
        }
        try {
            lock.lockInterruptibly();
            try {
                if (!done) {
                    move();
                    done = true;
                }
            } finally {
                lock.unlock();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StoreException(
                    "The move from " + source.root() + " was interrupted. It resumes at the next use of the store.");
        }
    }

    private void move() throws InterruptedException {
        String first = Files.isDirectory(source.root()) ? firstFingerprint() : null;
        if (first == null) {
            return;
        }
        Instant written = modified(source.root().resolve(FileSwaps.WORK));
        String key = PROGRESS + first + "-" + written.toEpochMilli();
        while (progress(key).after() != null) {
            try (Lease lease = target.tryLease("meta/moved")) {
                if (lease == null) {
                    TimeUnit.MILLISECONDS.sleep(200);
                } else {
                    copyAll(key, movedByTimeUpTo(first, written), lease);
                }
            }
        }
    }

    private Progress progress(String key) {
        Stored<Progress> stored = target.read(key, fields -> new Progress(fields.find("after")));
        return stored == null ? new Progress("") : stored.value();
    }

    /** Earlier versions kept no fingerprints, only the time up to which a folder's files had been taken. */
    private Instant movedByTimeUpTo(String first, Instant written) {
        Stored<Instant> stored = target.read(PROGRESS + first, fields -> {
            if (fields.find("after") != null) {
                return fields.instant("since");
            }
            return written.isAfter(fields.instant("up-to")) ? fields.instant("up-to") : Instant.MAX;
        });
        return stored == null ? Instant.MIN : stored.value();
    }

    private void copyAll(String key, Instant movedUpTo, Lease lease) throws InterruptedException {
        Progress progress = progress(key);
        if (progress.after() == null) {
            return;
        }
        log.info("Copying the records in " + source.root() + " to the configured store.");
        copyEncryptionMarker();
        MovedRecords moved = new MovedRecords(target);
        int copied = 0;
        while (progress.after() != null) {
            List<String> page = source.list("", progress.after(), PAGE);
            for (String record : page) {
                if (Thread.interrupted()) {
                    throw new InterruptedException();
                }
                if (!lease.isHeldAsFarAsKnown()) {
                    return;
                }
                byte[] bytes = shouldCopy(record) ? bytesOf(record) : null;
                if (bytes != null
                        && moved.add(record, bytes)
                        && modified(source.root().resolve(record)).isAfter(movedUpTo)
                        && copy(record, bytes)) {
                    copied++;
                }
            }
            if (!lease.isHeld()) {
                return;
            }
            moved.save();
            progress = new Progress(page.size() < PAGE ? null : page.get(PAGE - 1));
            target.put(key, Fields.builder().put("after", progress.after()).build());
        }
        log.info(
                "Copied " + copied + " records from " + source.root()
                        + ". The folder is unchanged and still holds private keys: delete it when you no longer need a way back.");
    }

    /** First, so that a wrong key is noticed before it is used. */
    private void copyEncryptionMarker() {
        byte[] bytes = bytesOf(Encryption.MARKER);
        if (bytes != null) {
            try {
                String id = RecordFormat.decode(Encryption.MARKER, bytes, EncryptionKeys.NONE)
                        .fields()
                        .get(Encryption.KEY_ID);
                target.replace(Encryption.MARKER, null, Encryption.markerFor(id));
            } catch (DamagedRecordException e) {
                skip(Encryption.MARKER, e);
            }
        }
    }

    private boolean copy(String key, byte[] bytes) {
        if (target.store().read(key).isPresent()) {
            return false;
        }
        Fields fields;
        try {
            fields = RecordFormat.decode(key, bytes, target.encryption().keys()).fields();
        } catch (DamagedRecordException e) {
            skip(key, e);
            return false;
        } catch (RecordLockedException e) {
            // As it is, so that it does not read as absent. The previous key may not be dropped while it is there.
            target.update(
                    Encryption.MARKER,
                    marker -> marker.get(Encryption.KEY_ID),
                    id -> id == null ? null : Encryption.markerFor(id));
            return target.store().replace(key, null, bytes);
        }
        return target.replace(key, null, fields);
    }

    private @Nullable String firstFingerprint() {
        List<String> page = source.list("", null, 10);
        while (!page.isEmpty()) {
            for (String key : page) {
                byte[] bytes = shouldCopy(key) ? bytesOf(key) : null;
                if (bytes != null) {
                    return MovedRecords.fingerprint(key, bytes);
                }
            }
            page = source.list("", page.get(page.size() - 1), PAGE);
        }
        return null;
    }

    /** Null for a file that is not a record. One that we may not read stops the move: it may well be sound. */
    private byte @Nullable [] bytesOf(String key) {
        try {
            byte[] bytes = source.peek(key);
            return bytes != null && RecordFormat.looksLikeRecord(bytes) ? bytes : null;
        } catch (UnexpectedFileException e) {
            if (Files.isRegularFile(e.path()) && !Files.isReadable(e.path())) {
                throw new StoreException(
                        "The move from " + source.root() + " cannot go on: this user may not read " + key
                                + ". Make it readable, or point greenlock.store.directory at an empty folder to move nothing.");
            }
            skip(key, e);
            return null;
        }
    }

    private void skip(String key, Exception reason) {
        log.warn("The record " + key + " in " + source.root() + " was not copied: " + Printable.cause(reason)
                + ". It counts as absent.");
    }

    private static boolean shouldCopy(String key) {
        return LEFT_BEHIND.stream().noneMatch(key::startsWith);
    }

    private static Instant modified(Path path) {
        return Instant.ofEpochMilli(path.toFile().lastModified());
    }

    /** The folder has been read up to the key {@code after}; null once all of it has. */
    private record Progress(@Nullable String after) {}
}
