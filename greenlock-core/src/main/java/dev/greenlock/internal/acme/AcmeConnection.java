package dev.greenlock.internal.acme;

import dev.greenlock.internal.name.Printable;
import java.io.IOException;
import java.net.URI;
import java.net.URL;
import java.security.KeyPair;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Deque;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.Problem;
import org.shredzone.acme4j.Session;
import org.shredzone.acme4j.connector.NonceHolder;
import org.shredzone.acme4j.connector.Resource;
import org.shredzone.acme4j.exception.AcmeNetworkException;
import org.shredzone.acme4j.exception.AcmeServerException;
import org.shredzone.acme4j.provider.GenericAcmeProvider;
import org.shredzone.acme4j.toolbox.JSON;
import org.shredzone.acme4j.toolbox.JSONBuilder;

/**
 * Sends requests to one CA, from any number of threads. acme4j signs them; its resource classes are left alone, since
 * they hide requests behind getters, lose {@code Retry-After}, and queue behind one nonce.
 */
final class AcmeConnection implements AutoCloseable {

    private static final Duration DIRECTORY_AGE = Duration.ofMinutes(5);
    private static final int SPARE_NONCES = 64;

    /** acme4j tries ten nonces in each. */
    private static final int NONCE_ROUNDS = 3;

    private interface Call {
        void send(AcmeExchange exchange, Session session)
                throws org.shredzone.acme4j.exception.AcmeException, IOException;
    }

    private record Directory(JSON json, CaDirectory summary, Instant readAt) {}

    private final CaSettings ca;
    private final Clock clock;
    private final AcmeProblems problems;
    private final HttpTransport transport;
    private final Deque<String> nonces = new LinkedBlockingDeque<>(SPARE_NONCES);
    private final Lock readingDirectory = new ReentrantLock();
    private volatile @Nullable Directory directory;
    private volatile @Nullable AcmeException directoryFailure;

    private final GenericAcmeProvider provider = new GenericAcmeProvider() {
        @Override
        public JSON directory(Session session, URI serverUri) {
            return current().json();
        }
    };

    AcmeConnection(CaSettings ca, String userAgent, Duration timeout, Clock clock, AcmeProblems problems) {
        this.ca = ca;
        this.clock = clock;
        this.problems = problems;
        this.transport = new HttpTransport(ca, userAgent, timeout);
    }

    CaDirectory directory() {
        return current().summary();
    }

    /** An address from the directory. */
    URI url(AcmeStep step, Resource resource) {
        JSON.Value url = current().json().get(resource.path());
        if (!url.isPresent()) {
            throw problems.garbage(step, "its directory has no " + resource.path());
        }
        return url.asURI();
    }

    private Directory current() {
        Directory known = fresh();
        return known != null ? known : readOnce();
    }

    private @Nullable Directory fresh() {
        Directory known = directory;
        return known != null
                        && Duration.between(known.readAt(), clock.instant())
                                        .abs()
                                        .compareTo(DIRECTORY_AGE)
                                <= 0
                ? known
                : null;
    }

    /** Callers that arrive during a read share its outcome, rather than each wait out a CA that hangs. */
    private Directory readOnce() {
        AcmeException earlier = directoryFailure;
        try {
            readingDirectory.lockInterruptibly();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw problems.unreachable(AcmeStep.DIRECTORY, HttpTransport.interrupted());
        }
        try {
            Directory known = fresh();
            if (known == null) {
                AcmeException latest = directoryFailure;
                if (latest != null && !latest.equals(earlier)) {
                    throw latest;
                }
                known = get(AcmeStep.DIRECTORY, ca.directory(), reply -> read(reply.json()));
                directory = known;
            }
            return known;
        } catch (AcmeException e) {
            if (!Thread.currentThread().isInterrupted()) {
                directoryFailure = e;
            }
            throw e;
        } finally {
            readingDirectory.unlock();
        }
    }

    private Directory read(JSON json) {
        json.get(Resource.NEW_ORDER.path()).asURI();
        JSON meta = json.get("meta").map(JSON.Value::asObject).orElseGet(JSON::empty);
        CaDirectory summary = new CaDirectory(
                meta.get("termsOfService").map(JSON.Value::asURI).orElse(null),
                meta.get("profiles")
                        .map(JSON.Value::asObject)
                        .orElseGet(JSON::empty)
                        .keySet(),
                meta.get("externalAccountRequired").map(JSON.Value::asBoolean).orElse(false),
                json.contains(Resource.RENEWAL_INFO.path()),
                meta.get("caaIdentities").asArray().stream()
                        .map(JSON.Value::asString)
                        .toList());
        return new Directory(json, summary, clock.instant());
    }

    <T> T get(AcmeStep step, URI url, Function<AcmeResponse, T> reader) {
        return send(step, null, (exchange, session) -> exchange.sendRequest(url.toURL(), session, null), reader);
    }

    /** A signed request; with no claims, a POST-as-GET. */
    <T> T post(
            AcmeStep step,
            AcmeAccount account,
            URI url,
            @Nullable JSONBuilder claims,
            Function<AcmeResponse, T> reader) {
        Call call = (exchange, session) -> {
            var login = session.login(account.url().toURL(), account.keys());
            URL target = url.toURL();
            if (step == AcmeStep.DOWNLOAD) {
                exchange.sendCertificateRequest(target, login);
            } else if (claims == null) {
                exchange.sendSignedPostAsGetRequest(target, login);
            } else {
                exchange.sendSignedRequest(target, claims, login);
            }
        };
        return signed(step, call, reader);
    }

    /** A request signed by a key that is not an account's, or not yet. */
    <T> T post(AcmeStep step, KeyPair keys, URI url, JSONBuilder claims, Function<AcmeResponse, T> reader) {
        return signed(
                step, (exchange, session) -> exchange.sendSignedRequest(url.toURL(), claims, session, keys), reader);
    }

    private <T> T signed(AcmeStep step, Call call, Function<AcmeResponse, T> reader) {
        for (int round = 1; ; round++) {
            try {
                return send(step, nonces.pollLast(), call, reader);
            } catch (AcmeException e) {
                if (!e.type().equals("badNonce") || round == NONCE_ROUNDS) {
                    throw e;
                }
            }
        }
    }

    private <T> T send(AcmeStep step, @Nullable String nonce, Call call, Function<AcmeResponse, T> reader) {
        Session session = new Session(ca.directory(), provider);
        try (NonceHolder holder = session.lockNonce()) {
            holder.setNonce(nonce);
            try {
                return complete(step, new AcmeExchange(session, transport, clock), session, call, reader);
            } finally {
                // A refusal brings a new nonce too. With no answer at all, the old one may have been spent.
                String next = holder.getNonce();
                if (next != null && !next.equals(nonce)) {
                    nonces.offerLast(next);
                }
            }
        } catch (IOException e) {
            throw problems.unreachable(step, e);
        } catch (AcmeException e) {
            // The CA may have moved, or changed its terms or profiles.
            directory = null;
            throw e;
        }
    }

    private <T> T complete(
            AcmeStep step, AcmeExchange exchange, Session session, Call call, Function<AcmeResponse, T> reader)
            throws IOException {
        try {
            call.send(exchange, session);
            return reader.apply(exchange.reply());
        } catch (AcmeNetworkException e) {
            throw problems.unreachable(step, e.getCause() == null ? e : e.getCause());
        } catch (org.shredzone.acme4j.exception.AcmeException e) {
            throw refused(step, exchange, e instanceof AcmeServerException server ? server.getProblem() : null);
        } catch (AcmeException e) {
            throw e;
        } catch (RuntimeException e) {
            // An overloaded CA's page may be unreadable, and its status and Retry-After still count.
            throw exchange.status() >= 400 ? refused(step, exchange, null) : problems.garbage(step, Printable.cause(e));
        }
    }

    private AcmeException refused(AcmeStep wanted, AcmeExchange exchange, @Nullable Problem problem) {
        AcmeStep step = exchange.endedAtNonce() ? AcmeStep.NONCE : wanted;
        Duration wait = exchange.retryAfter();
        Instant retryAfter = wait == null ? null : clock.instant().plus(wait);
        try {
            return problems.refused(step, exchange.status(), problem, retryAfter);
        } catch (RuntimeException unreadableProblem) {
            return problems.refused(step, exchange.status(), null, retryAfter);
        }
    }

    @Override
    public void close() {
        transport.close();
    }
}
