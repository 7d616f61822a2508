package dev.greenlock.internal.acme;

import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.AcmeException.Kind;
import dev.greenlock.internal.name.Names;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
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
    private record Pending(URI url, URI challengeUrl, Challenge challenge, boolean started) {}

    private record Verdict(Status status, @Nullable String failure) {}

    private final AcmeConnection connection;
    private final AcmeProblems problems;
    private final AcmeAccount account;
    private final OrderRequest request;
    private final PollBackoff backoff;

    Authorizations(
            AcmeConnection connection,
            AcmeProblems problems,
            AcmeAccount account,
            OrderRequest request,
            PollBackoff backoff) {
        this.connection = connection;
        this.problems = problems;
        this.account = account;
        this.request = request;
        this.backoff = backoff;
    }

    void complete(List<URI> urls) {
        List<Pending> pending = urls.stream()
                .flatMap(url -> post(url, null, reply -> read(url, reply.json())).stream())
                .toList();
        if (pending.isEmpty()) {
            return;
        }
        List<Challenge> challenges = pending.stream().map(Pending::challenge).toList();
        try (PresentedChallenges presented = request.solver().present(challenges)) {
            request.listener()
                    .beforeValidation(challenges.stream().map(Challenge::name).toList());
            backoff.begin(presented.fetched());
            for (Pending each : pending) {
                if (!each.started()) {
                    start(each);
                }
            }
            awaitAll(new ArrayList<>(pending));
        }
    }

    private void start(Pending pending) {
        try {
            backoff.note(post(pending.challengeUrl(), new JSONBuilder(), reply -> reply));
        } catch (AcmeException e) {
            // After a lost answer or a takeover, the CA may be at it already. Let's Encrypt then says "conflict".
            boolean underWay = e.kind() == Kind.REJECTED
                    && (e.type().equals("conflict")
                            || post(pending.url(), null, reply -> hasBegun(pending, reply.json())));
            if (!underWay) {
                throw e;
            }
        }
    }

    private static boolean hasBegun(Pending pending, JSON authorization) {
        return authorization.get("status").asStatus() != Status.PENDING
                || offered(authorization, pending.challenge().type())
                        .filter(offer -> offer.get("status").asStatus() != Status.PENDING)
                        .isPresent();
    }

    private <T> T post(URI url, @Nullable JSONBuilder claims, Function<AcmeResponse, T> reader) {
        return backoff.persist(
                AcmeStep.AUTHORIZATION, () -> connection.post(AcmeStep.AUTHORIZATION, account, url, claims, reader));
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
            throw problems.garbage(
                    AcmeStep.AUTHORIZATION, "the order came with an authorization for " + name + " that is " + status);
        }
        ChallengeType type = request.solver().typeFor(name);
        JSON offer = offered(authorization, type)
                .orElseThrow(() -> new AcmeException(
                        Kind.CHALLENGE_UNAVAILABLE,
                        "the CA does not offer " + type + " for " + name
                                + ". Add another type to greenlock.challenges."));
        String token = offer.get("token").asString();
        if (!Challenge.isToken(token)) {
            throw problems.garbage(AcmeStep.AUTHORIZATION, "its token is not base64url");
        }
        String thumbprint =
                AcmeUtils.base64UrlEncode(JoseUtils.thumbprint(account.keys().getPublic()));
        return Optional.of(new Pending(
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
    private void awaitAll(List<Pending> open) {
        List<String> failedNames = new ArrayList<>();
        List<String> failures = new ArrayList<>();
        backoff.await(AcmeStep.AUTHORIZATION);
        while (!open.isEmpty()) {
            Pending next = open.get(0);
            Verdict verdict = post(next.url(), null, reply -> verdict(next, reply));
            if (verdict.status() == Status.PENDING) {
                backoff.await(AcmeStep.AUTHORIZATION);
                continue;
            }
            open.remove(0);
            if (verdict.failure() != null) {
                failedNames.add(next.challenge().name());
                failures.add(verdict.failure());
                if (backoff.isHeldPastDeadline()) {
                    break;
                }
            }
        }
        if (!failures.isEmpty()) {
            String others = failures.size() == 1
                    ? ""
                    : " It also failed for " + String.join(", ", failedNames.subList(1, failedNames.size())) + ".";
            throw new AcmeException(Kind.VALIDATION, failures.get(0) + others, 0, "", null, failedNames);
        }
    }

    private Verdict verdict(Pending pending, AcmeResponse reply) {
        JSON authorization = reply.json();
        Status status = authorization.get("status").asStatus();
        if (status == Status.PENDING || status == Status.PROCESSING) {
            backoff.note(reply);
            // ZeroSSL leaves a failed validation pending, and asks for the next poll in a day.
            if (!backoff.isHeldPastDeadline()) {
                return new Verdict(Status.PENDING, null);
            }
        }
        if (status == Status.VALID) {
            return new Verdict(status, null);
        }
        Problem problem = offered(authorization, pending.challenge().type())
                .flatMap(challenge -> AcmeProblems.errorOf(challenge, pending.url()))
                .orElse(null);
        return new Verdict(Status.INVALID, problems.invalid(pending.challenge(), problem));
    }
}
