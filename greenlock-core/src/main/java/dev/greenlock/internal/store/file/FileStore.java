package dev.greenlock.internal.store.file;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.DamagedRecords;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.store.record.StoreKeys;
import dev.greenlock.spi.CertificateStore;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/** One file for each key, below one folder that any number of processes may share. */
public final class FileStore implements CertificateStore {

    private static final Log log = LogFactory.getLog(FileStore.class);
    private static final Duration SWEEP_INTERVAL = Duration.ofMinutes(10);
    private static final int MOST_OBSTACLES = 20;

    private final FileTree tree;
    private final FileSwaps swaps;
    private final FileLeases leases;
    private final Clock clock;
    private final AtomicReference<Instant> lastSweep = new AtomicReference<>(Instant.EPOCH);
    private volatile BiConsumer<String, String> onDamage = (key, message) -> log.warn(message);

    /** Touches nothing: the folder is made at the first write. */
    public FileStore(Path directory, Clock clock) {
        this.tree = new FileTree(directory);
        this.swaps = new FileSwaps(tree);
        this.leases = new FileLeases(tree, swaps);
        this.clock = clock;
    }

    @Override
    public Optional<byte[]> read(String key) {
        Path file = fileOf(key);
        return run("read " + key, () -> Optional.ofNullable(tree.read(file)));
    }

    @Override
    public boolean replace(String key, byte @Nullable [] expected, byte @Nullable [] value) {
        Path file = fileOf(key);
        if (value != null && value.length > StoreKeys.MAX_VALUE) {
            throw new IllegalArgumentException("The value for " + key + " is larger than 1 MiB.");
        }
        boolean replaced = run("write " + key, () -> swaps.replace(file, expected, value, true));
        if (expected != null && (value == null || !replaced)) {
            tree.prune(file.getParent());
        }
        if (replaced && (expected != null || value != null)) {
            sweepIfDue();
        }
        return replaced;
    }

    @Override
    public List<String> list(String folder, @Nullable String after, int limit) {
        StoreKeys.checkFolder(folder);
        return run("list '" + folder + "'", () -> walk(folder, after == null ? "" : after, limit));
    }

    @Override
    public boolean lease(String name, String token, Duration duration) {
        if (!token.matches("[a-z0-9-]{1,64}") || duration.isNegative() || duration.toDays() > 10_000) {
            throw new IllegalArgumentException(
                    "The token or the duration for the lease " + Printable.quote(name) + " is not legal.");
        }
        return run("lease " + StoreKeys.checkKey(name), () -> leases.lease(name, token, duration));
    }

    @Override
    public void release(String name, String token) {
        run("release " + StoreKeys.checkKey(name), () -> {
            leases.release(name, token);
            return true;
        });
    }

    public void onDamage(BiConsumer<String, String> keyAndMessage) {
        this.onDamage = keyAndMessage;
    }

    /** Reads without setting anything aside, for passes over a folder that may hold other people's files. */
    public byte @Nullable [] peek(String key) throws UnexpectedFileException {
        try {
            return tree.read(fileOf(key));
        } catch (UnexpectedFileException e) {
            throw e;
        } catch (IOException e) {
            throw failure("read " + key, e);
        }
    }

    public Path root() {
        return tree.root();
    }

    /** Takes paths from a heap, so that only those up to the limit are examined. A folder goes back in with its '/'. */
    private List<String> walk(String folder, String after, int limit) throws IOException {
        List<String> keys = new ArrayList<>();
        PriorityQueue<String> pending = new PriorityQueue<>();
        if (tree.folderExists(root().resolve(folder))) {
            pending.add(folder);
        }
        while (keys.size() < limit && !pending.isEmpty()) {
            String next = pending.remove();
            if (next.isEmpty() || next.endsWith("/")) {
                for (String name : tree.names(root().resolve(next))) {
                    String key = next + name;
                    // '0' follows '/', so this is greater than any key below.
                    if ((key + "0").compareTo(after) > 0
                            && key.length() <= StoreKeys.MAX_KEY
                            && StoreKeys.isSegment(name)) {
                        pending.add(key);
                    }
                }
                continue;
            }
            try {
                BasicFileAttributes attributes = tree.attributes(root().resolve(next));
                if (attributes != null && attributes.isDirectory()) {
                    pending.add(next + "/");
                } else if (attributes != null && attributes.isRegularFile() && next.compareTo(after) > 0) {
                    keys.add(next);
                }
            } catch (UnexpectedFileException stray) {
                log.debug("Not listed: " + next + ": " + stray.getMessage());
            }
        }
        return keys;
    }

    private <T> T run(String what, Operation<T> operation) {
        try {
            for (int cleared = 0; ; cleared++) {
                try {
                    return operation.run();
                } catch (UnexpectedFileException unexpected) {
                    if (cleared == MOST_OBSTACLES) {
                        throw unexpected;
                    }
                    setAside(unexpected);
                }
            }
        } catch (IOException e) {
            throw failure(what, e);
        }
    }

    private void setAside(UnexpectedFileException unexpected) throws IOException {
        String key = tree.keyOf(unexpected.path());
        Path damaged = root().resolve(DamagedRecords.FOLDER);
        String place = DamagedRecords.quarantineKey(key, UUID.randomUUID().toString());
        boolean moved;
        try {
            if (unexpected.path().equals(damaged)) {
                // It cannot go into itself in one step.
                Path parked = root().resolve(".damaged-" + UUID.randomUUID());
                Files.move(damaged, parked, StandardCopyOption.ATOMIC_MOVE);
                tree.createFolders(damaged);
                Files.move(parked, root().resolve(place), StandardCopyOption.ATOMIC_MOVE);
                moved = true;
            } else {
                tree.createFolders(damaged);
                moved = swaps.moveAside(unexpected, root().resolve(place));
            }
        } catch (UnexpectedFileException first) {
            setAside(first);
            return;
        }
        if (moved) {
            onDamage.accept(key, DamagedRecords.message(key, Printable.cause(unexpected), place));
        }
    }

    private void sweepIfDue() {
        Instant last = lastSweep.get();
        Instant now = clock.instant();
        if (Duration.between(last, now).abs().compareTo(SWEEP_INTERVAL) > 0 && lastSweep.compareAndSet(last, now)) {
            try {
                run("clean up", () -> {
                    swaps.sweep(swaps.now().minus(SWEEP_INTERVAL));
                    leases.sweep();
                    return true;
                });
            } catch (StoreException e) {
                log.debug(e.getMessage());
            }
        }
    }

    private Path fileOf(String key) {
        return root().resolve(StoreKeys.checkKey(key));
    }

    private StoreException failure(String what, IOException e) {
        String cause = Printable.cause(e);
        if (e instanceof AccessDeniedException) {
            cause += ": permission denied for the user " + System.getProperty("user.name");
        } else if (e instanceof NoSuchFileException) {
            cause += ": no such file or folder";
        }
        return new StoreException(
                "The file store in " + Printable.line(root().toString()) + " could not " + what + ": " + cause
                        + ". Make that folder readable and writable, with free space, or set greenlock.store.directory.",
                e);
    }

    private interface Operation<T> {
        T run() throws IOException;
    }
}
