package dev.greenlock.internal.acme;

import dev.greenlock.internal.acme.AcmeException.Fault;
import dev.greenlock.internal.acme.http.AcmeResponse;
import dev.greenlock.internal.acme.http.RequestPriority;
import java.net.URI;
import java.security.KeyPair;
import java.time.Duration;
import java.time.Instant;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.connector.Resource;
import org.shredzone.acme4j.toolbox.JSONBuilder;

/** The requests of one job, such as an order, under the one rule for trying again. Thread-safe. */
record AcmeSession(AcmeConnection connection, Duration patience, RequestPriority priority) {

    static final Duration DEFAULT_PATIENCE = Duration.ofSeconds(10);

    private static final long[] PAUSE_MILLIS = {100, 300, 900, 2000};

    /**
     * The rule. A fault that may pass is tried again after a pause that grows, and never sooner than {@code
     * Retry-After} asks. It is thrown once it has come too often, or when the CA asks for more patience than there is.
     */
    <T> T retrying(AcmeStep step, Supplier<T> attempt) {
        long start = System.nanoTime();
        Map<Fault, Integer> seen = new EnumMap<>(Fault.class);
        while (true) {
            try {
                return attempt.get();
            } catch (AcmeException e) {
                int count = seen.merge(e.fault(), 1, Integer::sum);
                Duration asked = stillAskedBy(e);
                boolean tooLong = !asked.isZero()
                        && asked.plusNanos(System.nanoTime() - start).compareTo(patience) > 0;
                if (count >= tries(e.fault()) || tooLong) {
                    throw e;
                }
                Duration pause = e.fault() == Fault.BAD_NONCE
                        ? Duration.ZERO
                        : Duration.ofMillis(PAUSE_MILLIS[Math.min(count, PAUSE_MILLIS.length) - 1]);
                connection.pause(step, asked.compareTo(pause) > 0 ? asked : pause);
            }
        }
    }

    /** Few, so that an outage is left to the next CA and to the back-off: four take 1.3 s, and six take 5.3 s. */
    private static int tries(Fault fault) {
        return switch (fault) {
            case LASTING -> 1;
            case TIMEOUT -> 2;
            case PASSING -> 4;
            case THROTTLED, LAGGING -> 6;
            case BAD_NONCE -> 30;
        };
    }

    /** What is left of its {@code Retry-After}. */
    Duration stillAskedBy(AcmeException failure) {
        Instant until = failure.retryAfter();
        Instant now = connection.now();
        return until == null || !until.isAfter(now) ? Duration.ZERO : Duration.between(now, until);
    }

    AcmeProblems problems() {
        return connection.problems();
    }

    CaDirectory directory() {
        return listing().summary();
    }

    /** An address from the directory. */
    URI url(AcmeStep step, Resource resource) {
        return listing().url(step, resource, problems());
    }

    private DirectoryCache.Listing listing() {
        return retrying(AcmeStep.DIRECTORY, () -> connection.directory(priority));
    }

    /** A signed request that is safe to repeat; with no claims, a POST-as-GET. */
    <T> T post(
            AcmeStep step,
            AcmeAccount account,
            URI url,
            @Nullable JSONBuilder claims,
            Function<AcmeResponse, T> reader) {
        return retrying(step, () -> postOnce(step, account, url, claims, reader));
    }

    /** A request signed by a key that is not an account's, or not yet. */
    <T> T post(AcmeStep step, KeyPair keys, URI url, JSONBuilder claims, Function<AcmeResponse, T> reader) {
        return retrying(step, () -> connection.post(step, priority, keys, null, url, claims, reader));
    }

    /** One try, for an attempt that is more than one request. */
    <T> T postOnce(
            AcmeStep step,
            AcmeAccount account,
            URI url,
            @Nullable JSONBuilder claims,
            Function<AcmeResponse, T> reader) {
        return connection.post(step, priority, account.keys(), account.url(), url, claims, reader);
    }
}
