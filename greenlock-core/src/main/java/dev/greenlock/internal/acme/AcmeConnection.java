package dev.greenlock.internal.acme;

import static java.net.HttpURLConnection.HTTP_MULT_CHOICE;
import static java.net.HttpURLConnection.HTTP_UNAVAILABLE;

import dev.greenlock.internal.acme.AcmeException.Fault;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.acme.DirectoryCache.Listing;
import dev.greenlock.internal.acme.http.AcmeResponse;
import dev.greenlock.internal.acme.http.HttpTransport;
import dev.greenlock.internal.acme.http.KeepAlive;
import dev.greenlock.internal.acme.http.NoncePool;
import dev.greenlock.internal.acme.http.ParallelRequests;
import dev.greenlock.internal.acme.http.PublishedRate;
import dev.greenlock.internal.acme.http.RequestPacer;
import dev.greenlock.internal.acme.http.RequestPacer.Permit;
import dev.greenlock.internal.acme.http.RequestPriority;
import dev.greenlock.internal.name.Printable;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.security.KeyPair;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.connector.Resource;
import org.shredzone.acme4j.toolbox.JSONBuilder;
import org.shredzone.acme4j.toolbox.JoseUtils;

/**
 * Sends requests to one CA, each once and within the CA's pace, from any number of threads. acme4j only signs them: its
 * own connection hides requests, loses {@code Retry-After}, and queues behind one nonce.
 */
final class AcmeConnection implements AutoCloseable {

    private static final Duration DIRECTORY_AGE = Duration.ofMinutes(5);
    private static final Duration WARM_DIRECTORY_AGE = Duration.ofMinutes(4);

    private final CaSettings ca;
    private final Clock clock;
    private final AcmeProblems problems;
    private final HttpTransport transport;
    private final DirectoryCache directory;
    private final RequestPacer pacer;
    private final NoncePool nonces;
    private final KeepAlive keepAlive;
    private final ParallelRequests parallel = new ParallelRequests();
    private volatile long roundTripNanos;

    AcmeConnection(CaSettings ca, String userAgent, Duration timeout, Clock clock) {
        PublishedRate rate = PublishedRate.of(ca.directory());
        this.ca = ca;
        this.clock = clock;
        this.problems = new AcmeProblems(ca);
        this.transport = new HttpTransport(ca.directory(), ca.trust(), userAgent, timeout, clock);
        this.directory = new DirectoryCache(clock, problems);
        this.pacer = new RequestPacer(rate.requests(), clock);
        this.nonces = new NoncePool(rate.nonces(), clock);
        this.keepAlive = new KeepAlive(this::refresh, clock);
    }

    AcmeProblems problems() {
        return problems;
    }

    Instant now() {
        return clock.instant();
    }

    Listing directory(RequestPriority priority) {
        return directory(priority, DIRECTORY_AGE);
    }

    private Listing directory(RequestPriority priority, Duration maxAge) {
        return directory.get(maxAge, () -> get(AcmeStep.DIRECTORY, priority, ca.directory(), Listing::of));
    }

    @Nullable
    CaDirectory knownDirectory(Duration maxAge) {
        Listing known = directory.newerThan(maxAge);
        return known == null ? null : known.summary();
    }

    void keepWarm() {
        keepAlive.start();
    }

    /** Every answer to an order brings a nonce, so a connection that is in use gets no extra request. */
    private void refresh() {
        RequestPriority priority = RequestPriority.background(now());
        Listing listing = directory(priority, WARM_DIRECTORY_AGE);
        if (!nonces.receivedOneWithin(KeepAlive.IDLE)) {
            nonces.add(fetchNonce(listing, priority));
        }
    }

    <T> T get(AcmeStep step, RequestPriority priority, URI url, Function<AcmeResponse, T> reader) {
        return send(step, permit(step, priority), request(step, url), reader);
    }

    /** @param account null to name the key itself */
    <T> T post(
            AcmeStep step,
            RequestPriority priority,
            KeyPair keys,
            @Nullable URI account,
            URI url,
            @Nullable JSONBuilder claims,
            Function<AcmeResponse, T> reader) {
        HttpRequest.Builder request = request(step, url).header("Content-Type", "application/jose+json");
        // The turn comes before the nonce, or every request that waits would have fetched one of its own.
        Permit permit = permit(step, priority);
        try {
            String nonce = nonces.take();
            if (nonce == null) {
                pacer.release(permit);
                nonce = fetchNonce(directory(priority), priority);
                permit = permit(step, priority);
            }
            String keyId = account == null ? null : account.toString();
            request.POST(BodyPublishers.ofString(JoseUtils.createJoseRequest(url.toURL(), keys, claims, nonce, keyId)
                    .toString()));
        } catch (IOException e) {
            throw problems.unreachable(step, e).unsent();
        } catch (AcmeException e) {
            throw e.unsent();
        } catch (IllegalArgumentException e) {
            throw new AcmeException(
                            Kind.REJECTED,
                            step.failed() + "its key cannot sign (" + Printable.cause(e)
                                    + "). ACME takes RSA and ECDSA keys.")
                    .unsent();
        }
        return send(step, permit, request, reader);
    }

    private String fetchNonce(Listing listing, RequestPriority priority) {
        AcmeStep step = AcmeStep.NONCE;
        HttpRequest.Builder request =
                request(step, listing.url(step, Resource.NEW_NONCE, problems)).method("HEAD", BodyPublishers.noBody());
        return send(
                step,
                permit(step, priority),
                request,
                reply -> Objects.requireNonNull(reply.nonce(), "it has no Replay-Nonce"));
    }

    private HttpRequest.Builder request(AcmeStep step, URI url) {
        if (!"https".equalsIgnoreCase(url.getScheme()) || url.getHost() == null) {
            directory.forget();
            throw problems.garbage(step, "it names an address that is not https")
                    .as(Fault.LASTING)
                    .unsent();
        }
        return HttpRequest.newBuilder(url)
                .header("Accept", step == AcmeStep.DOWNLOAD ? "application/pem-certificate-chain" : "application/json");
    }

    private Permit permit(AcmeStep step, RequestPriority priority) {
        try {
            return pacer.acquire(priority);
        } catch (IOException e) {
            throw problems.unreachable(step, e).unsent();
        }
    }

    private <T> T send(AcmeStep step, Permit permit, HttpRequest.Builder request, Function<AcmeResponse, T> reader) {
        AcmeResponse reply;
        try {
            long sent = System.nanoTime();
            reply = transport.send(request);
            roundTripNanos = System.nanoTime() - sent;
        } catch (IOException e) {
            pacer.release(permit);
            throw problems.unreachable(step, e);
        }
        pacer.answered(permit);
        if (step != AcmeStep.NONCE) {
            // A refusal brings a nonce too.
            nonces.add(reply.nonce());
        }
        if (reply.status() >= HTTP_MULT_CHOICE) {
            throw refused(step, permit, reply);
        }
        try {
            return reader.apply(reply);
        } catch (AcmeException e) {
            throw e;
        } catch (RuntimeException e) {
            throw problems.garbage(step, Printable.cause(e));
        }
    }

    private AcmeException refused(AcmeStep step, Permit permit, AcmeResponse reply) {
        AcmeException refusal = problems.refused(step, reply);
        if (refusal.fault() == Fault.THROTTLED || reply.status() == HTTP_UNAVAILABLE) {
            pacer.refused(permit);
        }
        Duration wait = reply.retryAfter();
        if (wait != null && refusal.concernsEveryone()) {
            keepAlive.stayQuietFor(wait);
        }
        if (refusal.outdatesDirectory()) {
            directory.forget();
        }
        return refusal;
    }

    <T, R> List<R> inParallel(AcmeStep step, List<T> items, Function<T, R> request) {
        try {
            return parallel.map(items, request);
        } catch (IOException e) {
            throw problems.unreachable(step, e);
        }
    }

    /** Makes a request, and meanwhile gets a connection and a nonce ready for each of so many names. */
    <T> T preparingFor(int names, AcmeStep step, RequestPriority priority, Supplier<T> request) {
        // A name takes up to three requests. Where the pace binds, these would only hold up the others.
        int missing = pacer.hasRoomFor(3 * names) ? names - Math.max(1, nonces.spareWithin(KeepAlive.IDLE)) : 0;
        try {
            return parallel.beside(missing, () -> fetchSpareNonce(priority), request);
        } catch (IOException e) {
            throw problems.unreachable(step, e);
        }
    }

    private void fetchSpareNonce(RequestPriority priority) {
        try {
            nonces.add(nonces.mayFetch() ? fetchNonce(directory(priority), priority) : null);
        } catch (AcmeException e) {
            // The request that lacks this nonce fetches its own, and reports the fault if it lasts.
        }
    }

    /** How long the last request took. */
    Duration roundTrip() {
        return Duration.ofNanos(roundTripNanos);
    }

    /** Ends early, with an exception, on close or interruption. */
    void pause(AcmeStep step, Duration time) {
        try {
            transport.pause(time);
        } catch (IOException e) {
            throw problems.unreachable(step, e);
        }
    }

    @Override
    public void close() {
        keepAlive.close();
        pacer.close();
        parallel.close();
        transport.close();
    }
}
