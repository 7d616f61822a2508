package dev.greenlock.internal.challenge;

import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.Challenge;
import dev.greenlock.internal.name.Names;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.springframework.util.function.SingletonSupplier;

/** A pending http-01 or tls-alpn-01 challenge, ready to be served. */
record ChallengeResponse(
        Challenge challenge,
        Instant createdAt,
        CompletableFuture<Boolean> fetched,
        Supplier<CertifiedKey> certificate) {

    static ChallengeResponse of(Challenge challenge, Instant createdAt) {
        return new ChallengeResponse(
                challenge,
                createdAt,
                new CompletableFuture<>(),
                SingletonSupplier.of(() -> AlpnCertificates.of(challenge, createdAt)));
    }

    /** Throws unless the challenge is fit for a record, a path and a publisher. */
    static Challenge validate(Challenge challenge) {
        if (!Challenge.isToken(challenge.token())
                || !challenge.name().equals(Names.hostOrNull(challenge.name()))
                || challenge.keyAuthorization().chars().anyMatch(Character::isISOControl)) {
            throw new IllegalArgumentException(
                    "A challenge needs a clean name, a base64url token and one line to answer with.");
        }
        return challenge;
    }

    /** What a request for it is known by: the token, or the server name. */
    String key() {
        return challenge.type() == ChallengeType.HTTP_01
                ? httpKey(challenge.token())
                : alpnKey(AlpnCertificates.serverName(challenge.name()));
    }

    static String httpKey(String token) {
        return "http " + token;
    }

    static String alpnKey(String serverName) {
        return "alpn " + serverName;
    }

    ChallengeResponse newer(ChallengeResponse other) {
        return other.createdAt.isAfter(createdAt) ? other : this;
    }
}
