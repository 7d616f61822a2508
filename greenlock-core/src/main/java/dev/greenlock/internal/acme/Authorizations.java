package dev.greenlock.internal.acme;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.acme.http.AcmeResponse;
import dev.greenlock.internal.acme.problem.NameFailure;
import dev.greenlock.internal.acme.problem.ProblemDocuments;
import dev.greenlock.internal.name.Names;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.shredzone.acme4j.Problem;
import org.shredzone.acme4j.Status;
import org.shredzone.acme4j.toolbox.AcmeUtils;
import org.shredzone.acme4j.toolbox.JSON;
import org.shredzone.acme4j.toolbox.JSONBuilder;
import org.shredzone.acme4j.toolbox.JoseUtils;

/**
 * Proves control of one order's names. All are set going before any is polled, so the CA checks them in parallel. One
 * that is never tried is left pending: Let's Encrypt counts deactivating it as a failed validation.
 */
final class Authorizations {

    /** @param started whether the CA is validating already, for an order that was cut short */
    private record Pending(String name, URI url, URI challengeUrl, Challenge challenge, boolean started) {}

    /** @param failure what to say if the validation has failed, or never ends */
    private record Verdict(Status status, @Nullable Duration retryAfter, NameFailure failure) {}

    private static final NameFailure NO_VERDICT = new NameFailure("", "", "");
    private static final AcmeStep STEP = AcmeStep.AUTHORIZATION;

    private final AcmeSession session;
    private final AcmeProblems problems;
    private final AcmeAccount account;
    private final OrderRequest request;
    private final Duration limit;

    Authorizations(AcmeSession session, AcmeAccount account, OrderRequest request, Duration limit) {
        this.session = session;
        this.problems = session.problems();
        this.account = account;
        this.request = request;
        this.limit = limit;
    }

    /** @param orderIsReady asks the CA, which says so once every name is valid */
    void complete(List<URI> urls, BooleanSupplier orderIsReady) {
        List<Pending> pending = inParallel(urls, url -> post(url, null, reply -> read(url, reply.json()))).stream()
                .flatMap(Optional::stream)
                .toList();
        if (pending.isEmpty()) {
            return;
        }
        List<Challenge> challenges = pending.stream().map(Pending::challenge).toList();
        try (PresentedChallenges presented = request.solver().present(challenges)) {
            request.listener()
                    .beforeValidation(challenges.stream().map(Challenge::name).toList());
            List<Verdict> started = inParallel(pending, this::start);
            PollBackoff backoff = new PollBackoff(session.connection(), STEP, limit);
            backoff.expect(presented.fetched());
            List<Pending> open = new ArrayList<>();
            for (int i = 0; i < pending.size(); i++) {
                if (started.get(i).status() != Status.VALID) {
                    open.add(pending.get(i));
                    backoff.holdFor(started.get(i).retryAfter());
                }
            }
            awaitAll(open, backoff, orderIsReady);
        }
    }

    /** Some CAs validate before they answer, which saves the poll. */
    private Verdict start(Pending pending) {
        try {
            if (!pending.started()) {
                return post(pending.challengeUrl(), new JSONBuilder(), reply -> {
                    Status status =
                            reply.json().get("status").map(JSON.Value::asStatus).orElse(Status.PENDING);
                    return new Verdict(status, reply.retryAfter(), NO_VERDICT);
                });
            }
        } catch (AcmeException e) {
            // After a lost answer or a takeover, the CA may be at it already. Let's Encrypt then says "conflict".
            boolean underWay = e.kind() == Kind.REJECTED
                    && (e.type().equals("conflict")
                            || post(pending.url(), null, reply -> hasBegun(pending, reply.json())));
            if (!underWay) {
                throw e;
            }
        }
        return new Verdict(Status.PENDING, null, NO_VERDICT);
    }

    private static boolean hasBegun(Pending pending, JSON authorization) {
        return authorization.get("status").asStatus() != Status.PENDING
                || offered(authorization, pending.challenge().type())
                        .filter(offer -> offer.get("status").asStatus() != Status.PENDING)
                        .isPresent();
    }

    private <T> T post(URI url, @Nullable JSONBuilder claims, Function<AcmeResponse, T> reader) {
        return session.post(STEP, account, url, claims, reader);
    }

    private <T, R> List<R> inParallel(List<T> items, Function<T, R> each) {
        return session.connection().inParallel(STEP, items, each);
    }

    /** Empty if the CA still trusts an earlier validation. */
    private Optional<Pending> read(URI url, JSON authorization) {
        Status status = authorization.get("status").asStatus();
        if (status == Status.VALID) {
            return Optional.empty();
        }
        String base = Names.normalize(
                authorization.get("identifier").asObject().get("value").asString());
        String name = authorization.get("wildcard").map(JSON.Value::asBoolean).orElse(false) ? "*." + base : base;
        if (status != Status.PENDING || !request.names().contains(name)) {
            throw problems.garbage(STEP, "the order came with an authorization for " + name + " that is " + status);
        }
        ChallengeType type = request.solver().typeFor(name);
        JSON offer = offered(authorization, type)
                .orElseThrow(() -> new AcmeException(
                        Kind.CHALLENGE_UNAVAILABLE,
                        "the CA does not offer " + type + " for " + name
                                + ". Add another type to greenlock.challenges."));
        String token = offer.get("token").asString();
        if (!Challenge.isToken(token)) {
            throw problems.garbage(STEP, "its token is not base64url");
        }
        String thumbprint =
                AcmeUtils.base64UrlEncode(JoseUtils.thumbprint(account.keys().getPublic()));
        return Optional.of(new Pending(
                name,
                url,
                offer.get("url").asURI(),
                new Challenge(base, type, token, token + "." + thumbprint),
                offer.get("status").asStatus() != Status.PENDING));
    }

    private static Optional<JSON> offered(JSON authorization, ChallengeType type) {
        return authorization.get("challenges").asArray().stream()
                .map(JSON.Value::asObject)
                .filter(challenge -> challenge.get("type").asString().equals(type.toString()))
                .findFirst();
    }

    /** Goes on after one has failed: taking the other answers down early would fail them too. */
    private void awaitAll(List<Pending> all, PollBackoff backoff, BooleanSupplier orderIsReady) {
        List<Pending> open = new ArrayList<>(all);
        Map<Pending, NameFailure> failures = new HashMap<>();
        boolean stalled = false;
        while (!open.isEmpty() && (failures.isEmpty() || !backoff.isOver())) {
            backoff.await();
            // While the CA is slow, one authorization stands for all.
            if (stalled && !poll(List.of(open.get(0)), open, failures, backoff)) {
                continue;
            }
            if (open.size() > 1 && failures.isEmpty() && orderIsReady.getAsBoolean()) {
                return;
            }
            poll(List.copyOf(open), open, failures, backoff);
            stalled = true;
        }
        List<Pending> failed = all.stream().filter(failures::containsKey).toList();
        if (!failed.isEmpty()) {
            List<String> names =
                    failed.stream().map(each -> each.challenge().name()).toList();
            String others = names.size() == 1
                    ? ""
                    : " It also failed for " + String.join(", ", names.subList(1, names.size())) + ".";
            throw new AcmeException(
                            Kind.VALIDATION,
                            Objects.requireNonNull(failures.get(failed.get(0))).message() + others,
                            0,
                            "",
                            null,
                            names)
                    .with(failures.entrySet().stream()
                            .collect(Collectors.toMap(
                                    each -> each.getKey().name(), Map.Entry::getValue, (one, same) -> one)));
        }
    }

    /** Takes those that have ended out of {@code open}, and says whether there were any. */
    private boolean poll(
            List<Pending> some, List<Pending> open, Map<Pending, NameFailure> failures, PollBackoff backoff) {
        List<Verdict> verdicts = inParallel(some, each -> post(each.url(), null, reply -> verdict(each, reply)));
        boolean ended = false;
        for (int i = 0; i < some.size(); i++) {
            Verdict verdict = verdicts.get(i);
            if (verdict.status() == Status.PENDING || verdict.status() == Status.PROCESSING) {
                backoff.holdFor(verdict.retryAfter());
                // ZeroSSL leaves a failed validation pending, and asks for the next poll in a day.
                if (verdict.retryAfter() == null || !backoff.isHeldPastDeadline()) {
                    continue;
                }
            }
            ended = true;
            open.remove(some.get(i));
            if (verdict.status() != Status.VALID) {
                failures.put(some.get(i), verdict.failure());
            }
        }
        return ended;
    }

    private Verdict verdict(Pending pending, AcmeResponse reply) {
        JSON authorization = reply.json();
        Problem problem = offered(authorization, pending.challenge().type())
                .flatMap(challenge -> ProblemDocuments.errorOf(challenge, pending.url()))
                .orElse(null);
        return new Verdict(
                authorization.get("status").asStatus(),
                reply.retryAfter(),
                problems.invalid(pending.challenge(), problem));
    }
}
