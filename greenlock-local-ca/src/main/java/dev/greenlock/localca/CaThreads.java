package dev.greenlock.localca;

import java.io.Closeable;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Every thread and socket of one CA, so that closing it ends them all. */
final class CaThreads {

    private final Set<Closeable> sockets = ConcurrentHashMap.newKeySet();
    private final Set<Thread> threads = ConcurrentHashMap.newKeySet();
    private final AtomicInteger count = new AtomicInteger();
    private final ExecutorService pool = Executors.newCachedThreadPool(this::newThread);

    void run(Runnable task) {
        try {
            pool.execute(task);
        } catch (RejectedExecutionException e) {
            // Closed meanwhile: the task's socket is closed too, and nobody waits for its result.
        }
    }

    /** An interrupt does not end a blocked read; closing the socket does. */
    <T extends Closeable> T track(T socket) {
        sockets.add(socket);
        if (pool.isShutdown()) {
            discard(socket);
        }
        return socket;
    }

    void discard(Closeable socket) {
        sockets.remove(socket);
        try {
            socket.close();
        } catch (IOException e) {
            // It is unusable either way.
        }
    }

    void close() {
        pool.shutdownNow();
        sockets.forEach(this::discard);
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(10);
        try {
            pool.awaitTermination(10, TimeUnit.SECONDS);
            for (Thread thread : threads) {
                TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private Thread newThread(Runnable task) {
        threads.removeIf(thread -> thread.getState() == Thread.State.TERMINATED);
        Thread thread = new Thread(task, "greenlock-local-ca-" + count.incrementAndGet());
        thread.setDaemon(true);
        // A web server takes a thread with its own class loader for a leak of the application.
        thread.setContextClassLoader(CaThreads.class.getClassLoader());
        threads.add(thread);
        return thread;
    }
}
