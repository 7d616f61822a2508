package dev.greenlock.internal.acme.http;

import dev.greenlock.internal.support.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Makes one request for each of many items, side by side. The caller works too, so no order waits for a thread. */
public final class ParallelRequests implements AutoCloseable {

    /** Shared by all orders, since each holds a connection to the CA. */
    private static final int HELPERS = 24;

    /** Counted apart from the threads, which are not yet free again when their work is seen to be done. */
    private final Semaphore free = new Semaphore(HELPERS);

    private final ExecutorService helpers = new ThreadPoolExecutor(
            0, Integer.MAX_VALUE, 30, TimeUnit.SECONDS, new SynchronousQueue<>(), Threads.factory("acme-parallel"));

    /** The results in the items' order. After a failure no further request is begun, and the first one is thrown. */
    public <T, R> List<R> map(List<T> items, Function<T, R> request) throws HttpTransport.Abandoned {
        AtomicReferenceArray<R> results = new AtomicReferenceArray<>(items.size());
        AtomicInteger next = new AtomicInteger();
        AtomicReference<RuntimeException> failure = new AtomicReference<>();
        Runnable work = () -> {
            try {
                for (int i = next.getAndIncrement();
                        i < items.size() && failure.get() == null;
                        i = next.getAndIncrement()) {
                    results.set(i, request.apply(items.get(i)));
                }
            } catch (RuntimeException e) {
                failure.compareAndSet(null, e);
            }
        };
        beside(items.size() - 1, work, () -> {
            work.run();
            return results;
        });
        RuntimeException first = failure.get();
        if (first != null) {
            throw first;
        }
        return IntStream.range(0, items.size()).mapToObj(results::get).toList();
    }

    /** Runs {@code own}, and {@code other} on as many helpers as are free, up to {@code count}. Waits for all. */
    public <T> T beside(int count, Runnable other, Supplier<T> own) throws HttpTransport.Abandoned {
        List<Future<?>> started = new ArrayList<>();
        int taken = 0;
        try {
            try {
                while (taken < count && free.tryAcquire()) {
                    taken++;
                    started.add(helpers.submit(other));
                }
            } catch (RejectedExecutionException closed) {
                throw HttpTransport.shuttingDown();
            }
            T result = own.get();
            join(started);
            return result;
        } finally {
            started.forEach(helper -> helper.cancel(true));
            free.release(taken);
        }
    }

    private static void join(List<Future<?>> started) throws HttpTransport.Abandoned {
        try {
            for (Future<?> helper : started) {
                helper.get();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw HttpTransport.interrupted();
        } catch (ExecutionException e) {
            throw new IllegalStateException(e.getCause());
        }
    }

    @Override
    public void close() {
        helpers.shutdown();
    }
}
