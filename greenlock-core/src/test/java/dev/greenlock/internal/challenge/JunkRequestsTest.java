package dev.greenlock.internal.challenge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.greenlock.CertifiedKey;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class JunkRequestsTest extends SharedStoreFixture {

    @Test
    void junkNamesCostTheStoreOneCallEvery50Milliseconds() {
        ChallengeService node = node();
        int before = store.calls().size();
        long start = System.nanoTime();

        List<CompletableFuture<Optional<CertifiedKey>>> answers = IntStream.range(0, 20_000)
                .mapToObj(i -> node.alpnAnswer("junk" + i + ".test"))
                .toList();

        assertThat(answers).allMatch(answer -> answer.join().isEmpty());
        long allowed = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start) / 50 + 2;
        assertThat(store.calls().size() - before).isBetween(1, (int) allowed);
    }

    @Test
    void floodOfJunkTokensDoesNotHideAnotherNodesNewAnswer() throws InterruptedException {
        ChallengeService ordering = node();
        ChallengeService flooded = node();
        AtomicInteger junk = new AtomicInteger();
        ExecutorService strangers = Executors.newFixedThreadPool(64);
        try {
            for (int i = 0; i < 64; i++) {
                strangers.execute(() -> {
                    while (!strangers.isShutdown() && junk.get() < 50_000_000) {
                        flooded.httpAnswer("junk" + junk.incrementAndGet()).join();
                    }
                });
            }
            await().atMost(Duration.ofSeconds(60)).until(() -> junk.get() > 200);

            for (int i = 0; i < 10; i++) {
                present(ordering, http("real" + i));
                assertThat(flooded.httpAnswer("real" + i).join()).hasValue("real" + i + ".print");
            }
        } finally {
            strangers.shutdownNow();
            assertThat(strangers.awaitTermination(60, TimeUnit.SECONDS)).isTrue();
        }
    }

    @Test
    void aBurstOfAnswersIsNotReadInTurnFromABusyStore() {
        ChallengeService ordering = node();
        ChallengeService asked = node();
        IntStream.range(0, 20).forEach(i -> present(ordering, http("real" + i)));
        AtomicInteger reads = new AtomicInteger();
        CompletableFuture<Boolean> allUnderWay = new CompletableFuture<>();
        store.fail(call -> {
            if (call.startsWith("read challenges/") && reads.incrementAndGet() == 20) {
                allUnderWay.complete(false);
            }
            return call.startsWith("read challenges/") && allUnderWay.join();
        });
        try {
            assertThat(asked.httpAnswer("real7").join()).hasValue("real7.print");
        } finally {
            allUnderWay.complete(false);
        }
    }

    @Test
    void storeThatHangsHoldsNoCallerAndGetsOneCall() {
        ChallengeService node = node();
        present(node(), http("real"));
        CompletableFuture<Boolean> release = new CompletableFuture<>();
        int before = store.calls().size();
        store.fail(call -> release.join());
        try {
            CompletableFuture<Optional<CertifiedKey>> answer = node.alpnAnswer("example.test");
            List<CompletableFuture<Optional<String>>> junk = IntStream.range(0, 100)
                    .mapToObj(i -> node.httpAnswer("junk" + i))
                    .toList();

            // The first 32 wait out the store; the others give up long before.
            assertThat(junk.subList(32, 100)).allMatch(late -> late.join().isEmpty());
            assertThat(junk.subList(0, 32)).noneMatch(CompletableFuture::isDone);
            assertThat(junk).allMatch(each -> each.join().isEmpty());
            assertThat(answer.join()).isEmpty();
            assertThat(store.calls()).hasSize(before + 1);
        } finally {
            release.complete(false);
        }
        await().atMost(Duration.ofSeconds(60))
                .until(() -> node.httpAnswer("real").join().isPresent());
    }
}
