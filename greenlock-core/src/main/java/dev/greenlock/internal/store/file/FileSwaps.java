package dev.greenlock.internal.store.file;

import dev.greenlock.internal.support.Digests;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Compare-and-set on files, among threads and processes, by renames alone. The system's file locks would not do: a
 * frozen process keeps them for ever, and closing any channel drops those of the whole JVM.
 *
 * <p>A writer puts its <em>ticket</em>, which is the new file, into a fresh folder, and renames that folder to the
 * target's lock name. That fails while another ticket is there. It compares, then commits by renaming the ticket onto
 * the target. To delete, the ticket is a folder and the target is renamed into it. So anyone may break a lock at any
 * time by deleting the ticket: the holder's commit then fails, and it starts over.
 */
public final class FileSwaps {

    public static final String WORK = ".work";

    private static final String DELETED = "deleted";
    private static final long BREAK_AFTER = TimeUnit.SECONDS.toNanos(1);
    private static final long GIVE_UP_AFTER = TimeUnit.SECONDS.toNanos(30);
    private static final int MOST_TRIES = 50;

    private final FileTree tree;
    private final Path work;

    FileSwaps(FileTree tree) {
        this.tree = tree;
        this.work = tree.root().resolve(WORK);
    }

    boolean replace(Path file, byte @Nullable [] expected, byte @Nullable [] value, boolean durable)
            throws IOException {
        Path folder = Objects.requireNonNull(file.getParent());
        for (int tries = 1; Arrays.equals(tree.read(file), expected); tries++) {
            if (expected == null && value == null) {
                return true;
            }
            try {
                if (expected == null) {
                    tree.createFolders(folder);
                }
                if (!commit(file, expected, value, durable)) {
                    return false;
                }
            } catch (NoSuchFileException lockBrokenOrFolderPruned) {
                if (tries == MOST_TRIES) {
                    throw lockBrokenOrFolderPruned;
                }
                continue;
            }
            if (durable) {
                tree.sync(folder);
            }
            return true;
        }
        return false;
    }

    private boolean commit(Path file, byte @Nullable [] expected, byte @Nullable [] value, boolean durable)
            throws IOException {
        Path ticket = lock(file, value, durable);
        boolean committed = false;
        try {
            if (!Arrays.equals(tree.read(file), expected)) {
                return false;
            }
            if (value == null) {
                Files.move(file, ticket.resolve(DELETED), StandardCopyOption.ATOMIC_MOVE);
            } else {
                moveIntoPlace(ticket, file);
            }
            committed = true;
            return true;
        } finally {
            if (!committed || (value == null && !discard(ticket))) {
                unlock(ticket);
            } else {
                tree.removeIfEmpty(Objects.requireNonNull(ticket.getParent()));
            }
        }
    }

    private void moveIntoPlace(Path ticket, Path file) throws IOException {
        try {
            Files.move(ticket, file, StandardCopyOption.ATOMIC_MOVE);
        } catch (NoSuchFileException lockBrokenOrFolderPruned) {
            tree.createFolders(Objects.requireNonNull(file.getParent()));
            Files.move(ticket, file, StandardCopyOption.ATOMIC_MOVE);
        }
    }

    /** A deletion's ticket holds one known file, so it need not be listed. */
    private static boolean discard(Path ticket) {
        try {
            Files.delete(ticket.resolve(DELETED));
            Files.delete(ticket);
            return true;
        } catch (IOException lockBroken) {
            return false;
        }
    }

    /** Moves an unexpected file aside, unless someone else has. */
    boolean moveAside(UnexpectedFileException unexpected, Path place) throws IOException {
        Path ticket = unexpected.path().equals(work) ? null : lock(unexpected.path(), null, false);
        try {
            if (!unexpected.isStillThere()) {
                return false;
            }
            Files.move(unexpected.path(), place, StandardCopyOption.ATOMIC_MOVE);
            return true;
        } catch (NoSuchFileException movedMeanwhile) {
            return false;
        } finally {
            if (ticket != null) {
                unlock(ticket);
            }
        }
    }

    /** The file system's time: on a network share, the server's. */
    Instant now() throws IOException {
        tree.createFolders(work);
        Path probe = work.resolve(UUID.randomUUID().toString());
        try {
            tree.createFile(probe, new byte[1], false);
            return Files.getLastModifiedTime(probe).toInstant();
        } finally {
            Files.deleteIfExists(probe);
        }
    }

    /** Deletes what crashed writers left. */
    void sweep(Instant olderThan) throws IOException {
        for (String name : tree.names(work)) {
            try {
                if (Files.getLastModifiedTime(work.resolve(name), LinkOption.NOFOLLOW_LINKS)
                        .toInstant()
                        .isBefore(olderThan)) {
                    tree.deleteTree(work.resolve(name));
                }
            } catch (NoSuchFileException finished) {
                // Its writer was alive.
            }
        }
    }

    Path lockOf(Path file) {
        return work.resolve(Digests.sha256Hex(tree.keyOf(file)).substring(0, 32) + ".lock");
    }

    private Path lock(Path file, byte @Nullable [] value, boolean durable) throws IOException {
        String id = UUID.randomUUID().toString();
        Path staging = work.resolve(id);
        Path lock = lockOf(file);
        tree.createFolders(work);
        tree.createFolder(staging);
        try {
            if (value == null) {
                tree.createFolder(staging.resolve(id));
            } else {
                tree.createFile(staging.resolve(id), value, durable);
            }
            enter(staging, lock);
            return lock.resolve(id);
        } catch (IOException e) {
            unlock(staging.resolve(id));
            throw e;
        }
    }

    private void enter(Path staging, Path lock) throws IOException {
        long start = System.nanoTime();
        long since = start;
        List<String> holders = List.of();
        for (int tries = 1, unexplained = 0; ; tries++) {
            try {
                Files.move(staging, lock, StandardCopyOption.ATOMIC_MOVE);
                return;
            } catch (NoSuchFileException swept) {
                throw swept;
            } catch (FileSystemException taken) {
                List<String> seen = holdersOf(lock);
                long now = System.nanoTime();
                unexplained = seen.isEmpty() ? unexplained + 1 : 0;
                if (now - start > GIVE_UP_AFTER || unexplained > MOST_TRIES) {
                    throw taken;
                } else if (seen.isEmpty()) {
                    tree.removeIfEmpty(lock);
                } else if (!seen.equals(holders)) {
                    holders = seen;
                    since = now;
                } else if (now - since > BREAK_AFTER) {
                    for (String ticket : seen) {
                        tree.deleteTree(lock.resolve(ticket));
                    }
                }
            }
            if (Thread.currentThread().isInterrupted()) {
                throw new InterruptedIOException("interrupted");
            }
            LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(Math.min(tries, 40) * 250_000L));
        }
    }

    private List<String> holdersOf(Path lock) throws IOException {
        if (Files.isRegularFile(lock) || Files.isSymbolicLink(lock)) {
            Files.deleteIfExists(lock);
        }
        return tree.names(lock);
    }

    private void unlock(Path ticket) {
        try {
            tree.deleteTree(ticket);
            tree.removeIfEmpty(Objects.requireNonNull(ticket.getParent()));
        } catch (IOException e) {
            // The outcome stands; the next writer breaks this lock.
        }
    }
}
