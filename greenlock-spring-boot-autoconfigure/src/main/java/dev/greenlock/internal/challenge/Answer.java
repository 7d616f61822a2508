package dev.greenlock.internal.challenge;

import dev.greenlock.CertifiedKey;
import dev.greenlock.ChallengeType;
import dev.greenlock.internal.acme.Challenge;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.springframework.util.function.SingletonSupplier;

/** A pending http-01 or tls-alpn-01 challenge, ready to be served. */
record Answer(
        Challenge challenge, Instant since, CompletableFuture<Boolean> fetched, Supplier<CertifiedKey> certificate) {

    static Answer of(Challenge challenge, Instant since) {
        return new Answer(
                challenge,
                since,
                new CompletableFuture<>(),
                SingletonSupplier.of(() -> AlpnCertificates.of(challenge, since)));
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

    Answer newer(Answer other) {
        return other.since.isAfter(since) ? other : this;
    }
}
