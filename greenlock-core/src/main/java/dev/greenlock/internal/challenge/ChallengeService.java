package dev.greenlock.internal.challenge;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.GreenlockException;
import dev.greenlock.internal.acme.AcmeException;
import dev.greenlock.internal.acme.Challenge;
import dev.greenlock.internal.acme.ChallengeSolver;
import dev.greenlock.internal.acme.PresentedChallenges;
import dev.greenlock.internal.acme.problem.NameFailure;
import dev.greenlock.internal.dns.dns01.Dns01Publisher;
import dev.greenlock.internal.name.Names;
import dev.greenlock.internal.name.Printable;
import dev.greenlock.internal.store.record.Records;
import dev.greenlock.internal.support.Digests;
import dev.greenlock.internal.support.Threads;
import dev.greenlock.spi.HttpChallengePublisher;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Puts answers in place for an order, and finds them for the CA's requests, on whichever instance those arrive. */
public final class ChallengeService implements AutoCloseable {

    /** How many requests may wait out a slow store. Each holds a connection. */
    private static final int MAX_WAITING = 32;

    /** Any other waits as long as a sound store needs: it may be the CA's, in a flood of junk. */
    private static final long SHORT_WAIT_MILLIS = 1000;

    private final SharedChallenges shared;
    private final Dns01Publisher dns;
    private final @Nullable HttpChallengePublisher publisher;
    private final Clock clock;
    private final Map<String, ChallengeResponse> local = new ConcurrentHashMap<>();
    private final Semaphore waiting = new Semaphore(MAX_WAITING);
    private final ExecutorService signers = Threads.pool("challenge-sign", 2, 10_000);

    public ChallengeService(
            Records store, Dns01Publisher dns, @Nullable HttpChallengePublisher publisher, Clock clock) {
        this.shared = new SharedChallenges(store, clock, challenge -> withdrawStale(publisher, challenge));
        this.dns = dns;
        this.publisher = publisher;
        this.clock = clock;
    }

    /** Uses the preferred type for every name but a wildcard. */
    public ChallengeSolver solver(ChallengeType preferred, @Nullable String dnsProvider) {
        return solver(preferred, dnsProvider, Set.of());
    }

    /** @param delegated names that take dns-01 too */
    public ChallengeSolver solver(ChallengeType preferred, @Nullable String dnsProvider, Set<String> delegated) {
        return new ChallengeSolver() {
            private final Set<String> byDns = ConcurrentHashMap.newKeySet();

            @Override
            public ChallengeType typeFor(String name) {
                ChallengeType type =
                        Names.isWildcard(name) || delegated.contains(name) ? ChallengeType.DNS_01 : preferred;
                if (type == ChallengeType.DNS_01) {
                    byDns.add(name);
                }
                return type;
            }

            @Override
            public PresentedChallenges present(List<Challenge> challenges) {
                return ChallengeService.this.present(challenges, dnsProvider, byDns);
            }
        };
    }

    /** An http-01 answer for the diagnosis to fetch. */
    public PresentedChallenges probe(String name, String token, String answer) {
        return present(List.of(new Challenge(name, ChallengeType.HTTP_01, token, answer)), null, Set.of());
    }

    /** The key authorization for a token. Never blocks, and never fails. */
    public CompletableFuture<Optional<String>> httpAnswer(String token) {
        if (!Challenge.isToken(token)) {
            return completedFuture(Optional.empty());
        }
        String key = ChallengeResponse.httpKey(token);
        return (local.containsKey(key) ? completedFuture(true) : boundedRefresh())
                .thenApply(done -> Optional.ofNullable(fetch(key))
                        .map(found -> found.challenge().keyAuthorization()));
    }

    /** When the time is up, the snapshot as it stands will have to do. */
    private CompletableFuture<Boolean> boundedRefresh() {
        CompletableFuture<Boolean> refresh = shared.refresh();
        return waiting.tryAcquire()
                ? refresh.whenComplete((done, failure) -> waiting.release())
                : refresh.copy().completeOnTimeout(false, SHORT_WAIT_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** The challenge certificate for a clean server name. Never blocks, and never fails. */
    public CompletableFuture<Optional<CertifiedKey>> alpnAnswer(String serverName) {
        String key = ChallengeResponse.alpnKey(serverName);
        // Unlike a token, a name is used again: the snapshot may hold the answer to an earlier order.
        return (local.containsKey(key) ? completedFuture(true) : shared.refresh())
                .thenCompose(done -> certificateOf(fetch(key)))
                .exceptionally(failure -> Optional.empty());
    }

    /** Off the thread that reads the store: the first one loads BouncyCastle, and all answers would wait for that. */
    private CompletableFuture<Optional<CertifiedKey>> certificateOf(@Nullable ChallengeResponse answer) {
        if (answer == null) {
            return completedFuture(Optional.empty());
        }
        return CompletableFuture.supplyAsync(answer.certificate(), signers).thenApply(Optional::of);
    }

    private @Nullable ChallengeResponse fetch(String key) {
        ChallengeResponse answer = local.getOrDefault(key, shared.find(key));
        if (answer != null) {
            answer.fetched().complete(true);
        }
        return answer;
    }

    private PresentedChallenges present(List<Challenge> challenges, @Nullable String dnsProvider, Set<String> byDns) {
        challenges.forEach(ChallengeResponse::validate);
        List<ChallengeResponse> answers = challenges.stream()
                .filter(challenge -> challenge.type() != ChallengeType.DNS_01)
                .map(challenge -> ChallengeResponse.of(challenge, clock.instant()))
                .toList();
        ChallengeCleanup cleanup = new ChallengeCleanup(
                answers.size() < challenges.size()
                        ? new CompletableFuture<>()
                        : CompletableFuture.allOf(
                                answers.stream().map(ChallengeResponse::fetched).toArray(CompletableFuture[]::new)));
        boolean done = false;
        try {
            serve(answers, cleanup);
            publishHttp(challenges, cleanup);
            publishDns(challenges, dnsProvider, byDns, cleanup);
            done = true;
            return cleanup;
        } finally {
            if (!done) {
                cleanup.close();
            }
        }
    }

    private void serve(List<ChallengeResponse> answers, ChallengeCleanup cleanup) {
        if (answers.isEmpty()) {
            return;
        }
        answers.forEach(answer -> local.put(answer.key(), answer));
        cleanup.onClose(() -> answers.forEach(answer -> local.remove(answer.key(), answer)));
        String record = shared.put(answers);
        cleanup.onClose(() -> {
            shared.remove(record);
            // Drops it from the snapshot too, and clears away what a crash left behind.
            shared.refresh();
        });
    }

    private void publishHttp(List<Challenge> challenges, ChallengeCleanup cleanup) {
        HttpChallengePublisher external = publisher;
        for (Challenge challenge : challenges) {
            if (external != null && challenge.type() == ChallengeType.HTTP_01) {
                cleanup.onClose(() -> external.withdraw(challenge.name(), challenge.token()));
                try {
                    external.publish(challenge.name(), challenge.token(), challenge.keyAuthorization());
                } catch (RuntimeException e) {
                    String cause = e instanceof GreenlockException
                            ? Printable.cause(e)
                            : Printable.line(e.toString()) + ". Check the HttpChallengePublisher bean.";
                    throw unavailable(
                            ChallengeType.HTTP_01,
                            cause.replace(challenge.keyAuthorization(), "<token>")
                                    .replace(challenge.token(), "<token>"));
                }
            }
        }
    }

    private static void withdrawStale(@Nullable HttpChallengePublisher publisher, Challenge challenge) {
        if (publisher != null && challenge.type() == ChallengeType.HTTP_01) {
            ChallengeCleanup.runOrWarn(() -> publisher.withdraw(challenge.name(), challenge.token()));
        }
    }

    /** @param ordered the names of those challenges, with their {@code *.} */
    private void publishDns(
            List<Challenge> challenges, @Nullable String provider, Set<String> ordered, ChallengeCleanup cleanup) {
        List<Dns01Publisher.Value> values = challenges.stream()
                .filter(challenge -> challenge.type() == ChallengeType.DNS_01)
                .map(challenge -> new Dns01Publisher.Value(
                        challenge.name(),
                        Base64.getUrlEncoder()
                                .withoutPadding()
                                .encodeToString(Digests.sha256(
                                        challenge.keyAuthorization().getBytes(StandardCharsets.US_ASCII)))))
                .toList();
        if (!values.isEmpty()) {
            try {
                cleanup.onClose(dns.publish(provider, values)::close);
            } catch (GreenlockException e) {
                AcmeException failed = unavailable(ChallengeType.DNS_01, e.getMessage());
                NameFailure each = new NameFailure("", "", failed.getMessage());
                throw failed.with(ordered.stream().collect(Collectors.toMap(name -> name, name -> each)));
            }
        }
    }

    private static AcmeException unavailable(ChallengeType type, String cause) {
        return new AcmeException(
                AcmeException.Kind.CHALLENGE_UNAVAILABLE, "the " + type + " answer could not be published: " + cause);
    }

    @Override
    public void close() {
        shared.close();
        signers.shutdown();
    }
}
