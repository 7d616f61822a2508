package dev.greenlock.internal.acme;

import dev.greenlock.internal.acme.http.AcmeResponse;
import dev.greenlock.internal.acme.http.HttpTransport;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.connector.Resource;
import org.shredzone.acme4j.toolbox.JSON;

/** Keeps a CA's directory. */
final class DirectoryCache {

    /** The directory as it was read. */
    record Listing(JSON json, CaDirectory summary, Instant readAt) {

        static Listing of(AcmeResponse reply) {
            JSON json = reply.json();
            json.get(Resource.NEW_ORDER.path()).asURI();
            JSON meta = json.get("meta").map(JSON.Value::asObject).orElseGet(JSON::empty);
            CaDirectory summary = new CaDirectory(
                    meta.get("termsOfService").map(JSON.Value::asURI).orElse(null),
                    meta.get("profiles")
                            .map(JSON.Value::asObject)
                            .orElseGet(JSON::empty)
                            .keySet(),
                    meta.get("externalAccountRequired")
                            .map(JSON.Value::asBoolean)
                            .orElse(false),
                    json.contains(Resource.RENEWAL_INFO.path()),
                    meta.get("caaIdentities").asArray().stream()
                            .map(JSON.Value::asString)
                            .toList());
            return new Listing(json, summary, reply.receivedAt());
        }

        URI url(AcmeStep step, Resource resource, AcmeProblems problems) {
            JSON.Value url = json.get(resource.path());
            if (!url.isPresent()) {
                throw problems.garbage(step, "its directory has no " + resource.path());
            }
            return url.asURI();
        }
    }

    private final Clock clock;
    private final AcmeProblems problems;
    private final Lock reading = new ReentrantLock();
    private volatile @Nullable Listing listing;
    private volatile @Nullable AcmeException failure;

    DirectoryCache(Clock clock, AcmeProblems problems) {
        this.clock = clock;
        this.problems = problems;
    }

    Listing get(Duration maxAge, Supplier<Listing> read) {
        Listing known = newerThan(maxAge);
        return known != null ? known : readOnce(maxAge, read);
    }

    void forget() {
        listing = null;
    }

    @Nullable
    Listing newerThan(Duration maxAge) {
        Listing known = listing;
        if (known == null) {
            return null;
        }
        return Duration.between(known.readAt(), clock.instant()).abs().compareTo(maxAge) <= 0 ? known : null;
    }

    /** Callers that arrive during a read share its outcome, rather than each wait out a CA that hangs. */
    private Listing readOnce(Duration maxAge, Supplier<Listing> read) {
        AcmeException earlier = failure;
        try {
            reading.lockInterruptibly();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw problems.unreachable(AcmeStep.DIRECTORY, HttpTransport.interrupted());
        }
        try {
            Listing known = newerThan(maxAge);
            if (known == null) {
                AcmeException latest = failure;
                if (latest != null && !latest.equals(earlier)) {
                    throw latest;
                }
                known = read.get();
                listing = known;
            }
            return known;
        } catch (AcmeException e) {
            if (!Thread.currentThread().isInterrupted()) {
                failure = e;
            }
            throw e;
        } finally {
            reading.unlock();
        }
    }
}
