package dev.greenlock.internal.support;

import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Makes our executors: daemon threads named {@code greenlock-<job>-<n>}, started only when there is work. */
public final class Threads {

    private Threads() {}

    /** A pool that rejects work beyond its queue, and lets idle threads go. */
    public static ThreadPoolExecutor pool(String job, int threads, int queue) {
        ThreadPoolExecutor pool = new ThreadPoolExecutor(
                threads, threads, 30, TimeUnit.SECONDS, new LinkedBlockingQueue<>(queue), factory(job));
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }

    /** A pool that reuses an idle thread or else starts one, for work whose callers are bounded in number. */
    public static ThreadPoolExecutor growing(String job) {
        return new ThreadPoolExecutor(
                0, Integer.MAX_VALUE, 30, TimeUnit.SECONDS, new SynchronousQueue<>(), factory(job));
    }

    /** One thread for short, timed tasks. */
    public static ScheduledThreadPoolExecutor timer(String job) {
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1, factory(job));
        timer.setRemoveOnCancelPolicy(true);
        return timer;
    }

    public static ThreadFactory factory(String job) {
        AtomicInteger count = new AtomicInteger();
        // Taken now: a thread started from a request would otherwise keep Tomcat's class loader.
        ClassLoader loader = Thread.currentThread().getContextClassLoader();
        return task -> {
            Thread thread = new Thread(task, "greenlock-" + job + "-" + count.incrementAndGet());
            thread.setDaemon(true);
            thread.setContextClassLoader(loader);
            return thread;
        };
    }
}
