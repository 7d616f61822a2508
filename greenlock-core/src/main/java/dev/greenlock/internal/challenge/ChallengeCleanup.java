package dev.greenlock.internal.challenge;

import dev.greenlock.internal.acme.PresentedChallenges;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/** The steps that take one order's answers down again. All run, whatever fails. */
final class ChallengeCleanup implements PresentedChallenges {

    private static final Log log = LogFactory.getLog(ChallengeCleanup.class);

    private final CompletableFuture<Void> fetched;
    private final Deque<Runnable> steps = new ArrayDeque<>();

    ChallengeCleanup(CompletableFuture<Void> fetched) {
        this.fetched = fetched;
    }

    void onClose(Runnable step) {
        steps.push(step);
    }

    @Override
    public CompletableFuture<Void> fetched() {
        return fetched;
    }

    @Override
    public void close() {
        // At shutdown the order has been interrupted, which would fail each step's I/O.
        boolean interrupted = Thread.interrupted();
        while (!steps.isEmpty()) {
            runOrWarn(steps.pop());
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    static void runOrWarn(Runnable step) {
        try {
            step.run();
        } catch (RuntimeException e) {
            // Its message may quote a token.
            log.warn("A challenge's answer could not be taken down ("
                    + e.getClass().getSimpleName() + "). It does no harm.");
        }
    }
}
