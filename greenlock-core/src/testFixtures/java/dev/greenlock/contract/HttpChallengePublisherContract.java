package dev.greenlock.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.greenlock.spi.HttpChallengePublisher;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/**
 * What Greenlock expects of an {@link HttpChallengePublisher}. Extend it and implement two methods. Each test uses
 * random tokens and withdraws them, so the web server may be a real one.
 */
public abstract class HttpChallengePublisherContract {

    private static final SecureRandom random = new SecureRandom();

    private final String thumbprint = token();
    private final Queue<String> published = new ConcurrentLinkedQueue<>();

    /** The publisher under test; the same one throughout a test. */
    protected abstract HttpChallengePublisher publisher();

    /** The body of {@code http://<name>/.well-known/acme-challenge/<token>} now, past any cache; empty for a 404. */
    protected abstract Optional<String> answerAt(String name, String token) throws Exception;

    /** A name that the publisher serves. */
    protected String name() {
        return "example.test";
    }

    @AfterEach
    public void withdrawWhatWasPublished() {
        for (String token = published.poll(); token != null; token = published.poll()) {
            publisher().withdraw(name(), token);
        }
    }

    @Test
    public void publishedAnswerIsServedExactlyUntilWithdrawn() throws Exception {
        String token = token();
        assertAbsent(token);

        assertServed(publish(token));

        publisher().withdraw(name(), token);
        assertAbsent(token);
    }

    @Test
    public void tokenPublishedTwiceIsWithdrawnOnce() throws Exception {
        String token = publish(publish(token()));
        assertServed(token);

        publisher().withdraw(name(), token);
        assertAbsent(token);
    }

    @Test
    public void tokenPublishedAgainAfterWithdrawalIsServed() throws Exception {
        String token = publish(token());
        publisher().withdraw(name(), token);

        assertServed(publish(token));
    }

    @Test
    public void withdrawalLeavesTheNamesOtherTokens() throws Exception {
        String gone = publish(token());
        String kept = publish(gone + "x");

        publisher().withdraw(name(), gone);

        assertAbsent(gone);
        assertServed(kept);
    }

    @Test
    public void withdrawingAnUnknownTokenChangesNothing() throws Exception {
        publisher().withdraw(name(), token());
        String kept = publish(token());

        publisher().withdraw(name(), token());

        assertServed(kept);
    }

    @Test
    public void tokensOfEveryLegalShapeAreServed() throws Exception {
        String longest = token().repeat(3).substring(0, 128);
        for (String token : List.of("-" + token(), "_" + token(), token() + "-", token().substring(0, 22), longest)) {
            assertServed(publish(token));
        }
    }

    @Test
    public void parallelCallsDoNotDisturbEachOther() throws Exception {
        Callable<String> order = () -> {
            String gone = publish(token());
            String kept = publish(token());
            publisher().withdraw(name(), gone);
            assertAbsent(gone);
            return kept;
        };
        ExecutorService threads = Executors.newFixedThreadPool(8);
        try {
            for (Future<String> kept :
                    threads.invokeAll(Stream.generate(() -> order).limit(16).toList(), 5, TimeUnit.MINUTES)) {
                assertServed(kept.get());
            }
        } finally {
            threads.shutdownNow();
        }
    }

    private String publish(String token) {
        published.add(token);
        publisher().publish(name(), token, token + "." + thumbprint);
        return token;
    }

    private void assertServed(String token) throws Exception {
        assertThat(answerAt(name(), token)).hasValue(token + "." + thumbprint);
    }

    private void assertAbsent(String token) throws Exception {
        assertThat(answerAt(name(), token)).isEmpty();
    }

    private static String token() {
        byte[] bytes = new byte[32];
        random.nextBytes(bytes);
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }
}
