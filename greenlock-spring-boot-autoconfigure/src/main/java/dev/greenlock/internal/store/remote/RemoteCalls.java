package dev.greenlock.internal.store.remote;

import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.StoreException;
import dev.greenlock.internal.support.Threads;
import java.time.Duration;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/**
 * Runs a store's calls on threads of its own. They are then outside whatever the caller's thread is bound to (a
 * transaction, a tenant's routing key), take few of the application's connections, and end for the caller in time
 * whatever the driver's own time-outs are.
 */
final class RemoteCalls implements AutoCloseable {

    static final Duration LIMIT = Duration.ofSeconds(10);

    private static final Pattern CREDENTIALS =
            Pattern.compile("(?i)(?<=password=|pwd=)[^&;\\s]+|(?<=://)[^/\\s]*(?=@)");

    private final String store;
    private final Supplier<String> remedy;
    private final ThreadPoolExecutor threads;

    RemoteCalls(String store, Supplier<String> remedy) {
        this.store = store;
        this.remedy = remedy;
        this.threads = Threads.pool(store.toLowerCase(Locale.ROOT), 4, 1_000);
    }

    <T> T call(String what, Callable<T> operation) {
        FutureTask<T> task = new FutureTask<>(operation);
        try {
            threads.execute(task);
            return task.get(LIMIT.toMillis(), TimeUnit.MILLISECONDS);
        } catch (ExecutionException e) {
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw cause instanceof StoreException explained ? explained : failure(what, describe(cause), cause);
        } catch (TimeoutException e) {
            throw failure(what, "no answer within " + LIMIT.toSeconds() + " s", null);
        } catch (RejectedExecutionException e) {
            throw failure(what, threads.isShutdown() ? "it is closed" : "too many calls are waiting", null);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw failure(what, "the thread was interrupted", null);
        } finally {
            if (task.cancel(true)) {
                threads.remove(task);
            }
        }
    }

    /** The root cause, which drivers wrap several times; they may quote the URL, so its password is taken out. */
    static String describe(Throwable error) {
        Throwable root = NestedExceptionUtils.getMostSpecificCause(error);
        String text = Printable.cause(error);
        if (!text.contains(Printable.cause(root))) {
            text += " (" + Printable.cause(root) + ")";
        }
        return CREDENTIALS.matcher(text).replaceAll("***").replaceAll("\\.$", "");
    }

    private StoreException failure(String what, String cause, @Nullable Throwable error) {
        return new StoreException(
                "The " + store + " store could not " + what + ": " + cause + ". " + remedy.get(), error);
    }

    @Override
    public void close() {
        threads.shutdownNow();
    }
}
