package dev.greenlock.internal.http;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;

/** Answers http-01 challenges. */
public final class AcmeChallengeController {

    private static final String PATH = "/.well-known/acme-challenge/";
    private static final Pattern TOKEN = Pattern.compile("[A-Za-z0-9_-]{1,256}");
    private static final DirectResponse NOT_FOUND = DirectResponse.text(404, "No such challenge is pending.\n");
    private static final DirectResponse WRONG_METHOD =
            DirectResponse.text(405, "Challenges are fetched with GET.\n").withHeader("Allow", "GET, HEAD");

    private final HttpChallenges challenges;

    public AcmeChallengeController(HttpChallenges challenges) {
        this.challenges = challenges;
    }

    boolean handles(RequestView request) {
        return request.path().startsWith(PATH);
    }

    /** For a request whose path is under {@code /.well-known/acme-challenge/}. */
    public CompletableFuture<DirectResponse> respond(RequestView request) {
        if (!request.isGetOrHead()) {
            return completedFuture(WRONG_METHOD);
        }
        String token = request.path().substring(PATH.length());
        if (!TOKEN.matcher(token).matches()) {
            return completedFuture(NOT_FOUND);
        }
        return challenges
                .find(token)
                .thenApply(found ->
                        found.map(text -> DirectResponse.text(200, text)).orElse(NOT_FOUND));
    }
}
