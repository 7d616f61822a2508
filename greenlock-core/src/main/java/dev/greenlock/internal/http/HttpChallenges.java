package dev.greenlock.internal.http;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** The pending http-01 challenges. */
@FunctionalInterface
public interface HttpChallenges {

    /** The key authorization for a token. Never blocks the caller, and completes in bounded time. */
    CompletableFuture<Optional<String>> find(String token);
}
