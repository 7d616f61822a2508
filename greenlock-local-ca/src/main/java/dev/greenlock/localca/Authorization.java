package dev.greenlock.localca;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** An account's claim to one identifier. It gets one validation, whose result is final. */
final class Authorization {

    final String id = Encoding.newId();
    final String accountId;
    final Identifier identifier;

    private final Map<ChallengeKind, String> tokens = new EnumMap<>(ChallengeKind.class);
    private Instant expires;
    private @Nullable ChallengeKind tried;
    private @Nullable Instant validated;
    private @Nullable Problem error;
    private boolean deactivated;

    Authorization(String accountId, Identifier identifier, List<ChallengeKind> types, Instant now) {
        this.accountId = accountId;
        this.identifier = identifier;
        this.expires = now.plus(Order.LIFETIME).truncatedTo(ChronoUnit.SECONDS);
        types.forEach(type -> tokens.put(type, Encoding.encode(Encoding.random(32))));
    }

    Set<ChallengeKind> types() {
        return tokens.keySet();
    }

    String token(ChallengeKind type) {
        return Objects.requireNonNull(tokens.get(type));
    }

    synchronized Status status(Instant now) {
        if (error != null) {
            return Status.INVALID;
        }
        if (deactivated) {
            return Status.DEACTIVATED;
        }
        if (now.isAfter(expires)) {
            return Status.EXPIRED;
        }
        return validated != null ? Status.VALID : Status.PENDING;
    }

    synchronized @Nullable Problem error() {
        return error;
    }

    /** Returns whether the caller is the one to validate. */
    synchronized boolean begin(ChallengeKind type, Instant now) {
        if (tried != null) {
            return false;
        }
        if (status(now) != Status.PENDING) {
            throw Problem.malformed("The authorization is " + status(now));
        }
        tried = type;
        return true;
    }

    synchronized void end(@Nullable Problem problem, Instant now) {
        error = problem;
        if (problem == null) {
            validated = now.truncatedTo(ChronoUnit.SECONDS);
            expires = validated.plus(Duration.ofDays(30));
        }
    }

    synchronized void deactivate() {
        deactivated = true;
    }

    synchronized Map<String, Object> json(Urls urls, Instant now) {
        boolean settled = validated != null || error != null;
        return Json.object(
                "status", status(now),
                "expires", expires,
                "identifier", new Identifier(identifier.ip(), identifier.base()).json(),
                "wildcard", identifier.wildcard() ? true : null,
                "challenges",
                        types().stream()
                                .filter(type -> !settled || type == tried)
                                .map(type -> json(type, urls))
                                .toList());
    }

    synchronized Map<String, Object> json(ChallengeKind type, Urls urls) {
        Map<String, Object> json = Json.object(
                "type",
                type,
                "url",
                urls.of(RequestKind.CHALLENGE, id + "/" + type),
                "token",
                token(type),
                "status",
                Status.PENDING);
        if (type == tried) {
            Status unfailed = validated != null ? Status.VALID : Status.PROCESSING;
            json.putAll(
                    error != null
                            ? Json.object("status", Status.INVALID, "error", error.document())
                            : Json.object("status", unfailed, "validated", validated));
        }
        return json;
    }
}
