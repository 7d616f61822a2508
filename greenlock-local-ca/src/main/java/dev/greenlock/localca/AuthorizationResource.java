package dev.greenlock.localca;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Authorizations and their challenges (RFC 8555, section 7.5). */
final class AuthorizationResource {

    private final CaContext ca;
    private final Validator validator;
    private final Recent<Authorization> byId = new Recent<>();
    private final Recent<Authorization> lastValid = new Recent<>();

    AuthorizationResource(CaContext ca) {
        this.ca = ca;
        this.validator = new Validator(ca.settings(), ca.workers());
    }

    Authorization obtain(Account account, Identifier identifier) {
        Authorization authorization = ca.switches().reusesAuthorizations() ? findValid(account, identifier) : null;
        if (authorization == null) {
            List<ChallengeKind> types = Stream.of(ChallengeKind.values())
                    .filter(type -> validator.canCheck(identifier, type)
                            && ca.switches().offers(type))
                    .toList();
            authorization = new Authorization(account.id(), identifier, types, ca.now());
        }
        byId.put(authorization.id, authorization);
        return authorization;
    }

    @Nullable
    Authorization findValid(Account account, Identifier identifier) {
        Authorization authorization = lastValid.get(account.id() + " " + identifier.value());
        return authorization != null && authorization.status(ca.now()) == Status.VALID ? authorization : null;
    }

    Response update(SignedRequest request, String id) {
        Authorization authorization = require(request, id, RequestKind.AUTHORIZATION);
        if (!request.isRead()) {
            if (!request.json().string("status").equals("deactivated")) {
                throw Problem.malformed("An authorization can only be deactivated");
            }
            authorization.deactivate();
        }
        synchronized (authorization) {
            return show(authorization, authorization.json(ca.urls(), ca.now()));
        }
    }

    Response challenge(SignedRequest request, String path) {
        Authorization authorization = require(request, path.split("/", 2)[0], RequestKind.CHALLENGE);
        ChallengeKind type = authorization.types().stream()
                .filter(it -> path.equals(authorization.id + "/" + it))
                .findFirst()
                .orElseThrow(() -> Problem.notFound("challenge"));
        synchronized (authorization) {
            if (!request.isRead()) {
                request.json();
                if (authorization.begin(type, ca.now())) {
                    start(authorization, type, request.key());
                }
            }
            return show(authorization, authorization.json(type, ca.urls()))
                    .link(ca.urls().of(RequestKind.AUTHORIZATION, authorization.id), "up");
        }
    }

    private void start(Authorization authorization, ChallengeKind type, Jwk accountKey) {
        if (ca.settings().skipValidation() && !ca.switches().holds(authorization.identifier, type)) {
            // With nothing to wait for, the client need not poll.
            validate(authorization, type, accountKey);
            return;
        }
        ca.workers().run(() -> {
            try {
                ca.switches().waitWhileHeld(authorization.identifier, type);
                validate(authorization, type, accountKey);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
            }
        });
    }

    private void validate(Authorization authorization, ChallengeKind type, Jwk accountKey) {
        Identifier name = authorization.identifier;
        Problem problem = null;
        try {
            ca.switches().throwValidationFailure(name, type);
            validator.check(name, type, authorization.token(type), accountKey);
        } catch (Problem e) {
            problem = e;
        } catch (RuntimeException e) {
            problem = new Problem(500, "serverInternal", "The local CA failed to validate: " + e);
        }
        // One step, so that whoever sees the result in one place sees it in all.
        synchronized (authorization) {
            if (problem == null) {
                lastValid.put(authorization.accountId + " " + name.value(), authorization);
            }
            ca.history().validations.add(new History.ValidationEntry(name.value(), type.toString(), problem == null));
            ca.limiter().validated(authorization.accountId, name, problem == null);
            authorization.end(problem, ca.now());
        }
    }

    private Authorization require(SignedRequest request, String id, RequestKind kind) {
        Account account = request.account();
        Authorization authorization = byId.get(id);
        if (authorization == null) {
            throw Problem.notFound("authorization");
        }
        account.requireOwns(authorization.accountId, "authorization");
        ca.switches().throwReply(kind, List.of(authorization.identifier));
        return authorization;
    }

    private Response show(Authorization authorization, Map<String, Object> json) {
        boolean pending = authorization.status(ca.now()) == Status.PENDING;
        return Response.json(200, json)
                .about(List.of(authorization.identifier))
                .retryAfter(pending ? ca.switches().pollingRetryAfter() : null);
    }
}
