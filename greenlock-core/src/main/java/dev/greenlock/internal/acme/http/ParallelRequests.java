package dev.greenlock.internal.acme.http;

import dev.greenlock.internal.support.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Makes one request for each of many items, side by side. The caller works too, so no order waits for a thread. */
public final class ParallelRequests implements AutoCloseable {

    /** Shared by all orders, since each holds a connection to the CA. */
    private static final int HELPERS = 24;

    private final ExecutorService helpers = new ThreadPoolExecutor(
            0, HELPERS, 30, TimeUnit.SECONDS, new SynchronousQueue<>(), Threads.factory("acme-parallel"));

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
        List<Future<?>> started = new ArrayList<>();
        try {
            while (started.size() < items.size() - 1) {
                started.add(helpers.submit(work));
            }
        } catch (RejectedExecutionException allBusy) {
            // Those that have started share the rest.
        }
        work.run();
        join(started);
        RuntimeException first = failure.get();
        if (first != null) {
            throw first;
        }
        return IntStream.range(0, items.size()).mapToObj(results::get).toList();
    }

    private static void join(List<Future<?>> started) throws HttpTransport.Abandoned {
        try {
            for (Future<?> helper : started) {
                helper.get();
            }
        } catch (InterruptedException e) {
            started.forEach(helper -> helper.cancel(true));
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
