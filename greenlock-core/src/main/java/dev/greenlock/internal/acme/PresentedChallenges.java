package dev.greenlock.internal.acme;

import java.util.concurrent.CompletableFuture;

/** Answers that are in place. */
public interface PresentedChallenges extends AutoCloseable {

    /** Completes when the CA has come to this instance for all of them, which it may never do. */
    CompletableFuture<Void> fetched();

    /** Takes them down. Never throws. */
    @Override
    void close();
}
