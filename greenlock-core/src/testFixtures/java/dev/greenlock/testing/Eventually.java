package dev.greenlock.testing;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.awaitility.core.ConditionFactory;

/** Waits for conditions, with patience for a busy machine. */
public final class Eventually {

    public static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("test.patience", 90));

    private Eventually() {}

    public static ConditionFactory soon() {
        return await().atMost(PATIENCE).pollDelay(Duration.ZERO).pollInterval(Duration.ofMillis(25));
    }

    /** For a condition that must hold through several checks for renewals. */
    public static ConditionFactory steadily() {
        return soon().atMost(Duration.ofSeconds(10)).during(Duration.ofMillis(600));
    }

    public static <T> T join(CompletableFuture<T> future) {
        return future.copy().orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join();
    }
}
